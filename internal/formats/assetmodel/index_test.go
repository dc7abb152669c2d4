package assetmodel_test

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/relations"
)

func TestIndexKeepsEachTextOnceAcrossBlocks(t *testing.T) {
	texts := []string{strings.Repeat("f", 32<<10), "", strings.Repeat("l", 100<<10)}
	for i := range 20_000 {
		texts = append(texts, strconv.Itoa(i))
	}
	index := assetmodel.NewIndex(&formats.Memory{})
	for range 2 {
		for i, text := range texts {
			require.EqualValues(t, i, index.Add(text))
		}
	}
	for i, text := range texts {
		require.Equal(t, text, index.Text(int32(i)))
	}
	_, found := index.Find("absent")
	require.False(t, found)
}

// The count is what keeps a replica alive, so it is held to the heap.
func TestModelCountsWhatItHolds(t *testing.T) {
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	const room = 4 << 20
	memory := &formats.Memory{}
	require.NoError(t, memory.Hold(formats.MaxMemoryBytes-room))
	before := heap()
	m := assetmodel.New(formats.Request{Memory: memory, Warnings: &formats.Warnings{}})
	entities := 0
	for ; m.Err() == nil; entities++ {
		node := m.Add(1, relations.Entity{Type: "POINT", ID: "123e4567-e89b-12d3-a456-" + strconv.Itoa(1e11+entities)})
		m.Link(1, node/2, relations.Contains, node, nil)
	}
	require.InEpsilon(t, room, heap()-before, 0.1)
	require.ErrorIs(t, m.Err(), relations.ErrTooLarge)
	require.Less(t, room/entities, 100, "bytes for an entity with a UUID and a container")
}
