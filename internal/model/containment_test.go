package model

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

var place = relations.Entity{Type: "BUILDING", ID: "a"}

// endlessHistory has a put at every revision, of an entity that is in so many containers. The place is the last of those, if it has any.
type endlessHistory struct {
	HistoryReader
	containers int
}

func (h endlessHistory) History(_ context.Context, scan HistoryScan) (changes []Logged, _ error) {
	for revision := scan.After.Revision + 1; len(changes) < scan.Limit; revision++ {
		put := relations.NewPut(relations.Entity{Type: "E", ID: fmt.Sprint(revision)}, make([]byte, 100))
		changes = append(changes, Logged{HistoryEntry: relations.HistoryEntry{Revision: revision, Change: put}, Position: Position{Revision: revision}})
	}
	return changes, nil
}

func (h endlessHistory) Stays(_ context.Context, entities []relations.Entity, _, _ int64, limit int) (stays []Stay, _ error) {
	for _, entity := range entities {
		for i := h.containers; i > 0 && len(stays) < limit; i-- {
			stay := Stay{Entity: entity, Container: relations.Entity{Type: "ZONE", ID: fmt.Sprint(i)}, End: math.MaxInt64}
			if i == 1 {
				stay.Container = place
			}
			stays = append(stays, stay)
		}
	}
	return stays, nil
}

func TestAPageOfAPlacesHistoryIsBounded(t *testing.T) {
	scan := HistoryScan{Limit: 20, MaxBytes: 250}
	kept, stoppedAt, err := HistoryIn(t.Context(), endlessHistory{}, scan, place)
	require.NoError(t, err)
	assert.Empty(t, kept)
	assert.Positive(t, stoppedAt.Revision, "with nothing to keep, it stops for time")

	kept, stoppedAt, err = HistoryIn(t.Context(), endlessHistory{containers: maxStays / 20}, scan, place)
	require.NoError(t, err, "a chunk with too many containers is cut")
	require.NotEmpty(t, kept)
	assert.LessOrEqual(t, len(kept), 3, "it stops after the change that passes the bytes")
	assert.Equal(t, kept[len(kept)-1].Position, *stoppedAt)

	_, _, err = HistoryIn(t.Context(), endlessHistory{containers: maxStays + 1}, scan, place)
	assert.ErrorIs(t, err, relations.ErrTooLarge)
}
