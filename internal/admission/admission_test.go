package admission

import (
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
