package test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

func TestOpeningListAndServicesArePagedByTheirBytes(t *testing.T) {
	f := stopClock(newFixture(t, withLeaseTimeout, withMaxPayload(t, 64<<10)))
	f.hello("gateway")
	const count = 20
	for i := range count {
		f.write(servicePut(fmt.Sprint(i), "gateway", fmt.Sprintf(`{"address":"%08000d","interfaces":["sql"]}`, i)))
	}

	services, err := f.acme.Services(t.Context(), client.ServicesOptions{})
	assert.NoError(t, err)
	assert.Equal(t, count, len(services))

	lines := f.watch(relations.Query{}, client.WatchOptions{})()
	require.Equal(t, count+1, len(lines))
	assert.Equal(t, synced(count), lines[count])
}
