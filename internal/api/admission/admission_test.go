package admission

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestGrowingRequestCountsAgainstItsTenantAlone(t *testing.T) {
	lane := newLane(10)
	ticket, err := lane.Enter("acme", 0)
	require.NoError(t, err)
	require.NoError(t, ticket.Grow(4*bytesPerPlace))
	assert.ErrorIs(t, ticket.Grow(bytesPerPlace), relations.ErrOverloaded)
	_, err = lane.Enter("acme", 0)
	assert.ErrorIs(t, err, relations.ErrOverloaded)
	other, err := lane.Enter("other", 0)
	require.NoError(t, err)

	ticket.Leave()
	other.Leave()
	taken, _ := lane.Load()
	assert.Zero(t, taken)
}

func TestLargeRequestCannotTakeThePlacesThatAreLeftForOthers(t *testing.T) {
	lane := newLane(10)
	_, err := lane.Enter("acme", 3*bytesPerPlace)
	require.NoError(t, err)
	_, err = lane.Enter("acme", 6*bytesPerPlace)
	assert.ErrorIs(t, err, relations.ErrOverloaded)
	_, err = lane.Enter("other", 0)
	assert.NoError(t, err)
}

func TestEveryLaneIsBoundedInBytes(t *testing.T) {
	const requestBytes = 15 << 10
	for name, lane := range New() {
		held := 0
		for tenant := range 100_000 {
			if _, err := lane.Enter(strconv.Itoa(tenant), requestBytes); err == nil {
				held += requestBytes
			}
		}
		assert.LessOrEqual(t, held, 64<<20, name)
	}
}
