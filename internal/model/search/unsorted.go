package search

import (
	"context"
	"slices"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// A longer walk than maxUnsortedChunks is likely to take many pages, so it is sorted whole and kept for them.
	maxUnsortedChunks = 32
	// unsortedTime is how long collectUnsorted goes on starting chunks.
	unsortedTime = model.PageTime / 4
)

// collectUnsorted fills a page by judging a walk's entities as it met them, and sorting only those that are selected.
// That pays only if their records are in memory, and only for a first page, or each would judge them all again.
// It reports false, and collects nothing, if it does not pay or takes too long.
func collectUnsorted(ctx context.Context, view model.View, c *collector[relations.Match], found []member, m *meter) (bool, error) {
	s := c.Selection
	readsRecords := s.is != nil || s.filter != nil || len(s.text.phrase) > 0
	if !readsRecords || c.After != (relations.Entity{}) || view.Cached() != model.Everything || len(found) > maxUnsortedChunks*s.chunk {
		return false, nil
	}

	var matches []*relations.Match
	start, entities := time.Now(), make([]relations.Entity, 0, min(len(found), s.chunk))
	for chunk := range slices.Chunk(found, s.chunk) {
		if time.Since(start) > unsortedTime {
			return false, nil
		}
		entities = entities[:0]
		for i := range chunk {
			entities = append(entities, chunk[i].Entity)
		}
		visited, before := 0, len(matches)
		err := view.Describe(ctx, model.Lookup{Entities: entities, Roots: s.roots}, func(d model.Description) {
			if s.names(d.Entity) && s.matches(&d) {
				matches = append(matches, &relations.Match{Record: d.Record, Distance: new(chunk[visited].distance)})
			}
			visited++
		})
		if err == nil {
			err = m.add(relations.Entity{}, (len(matches)-before)*int(unsafe.Sizeof(relations.Match{})))
		}
		if err != nil {
			return false, err
		}
	}

	slices.SortFunc(matches, func(a, b *relations.Match) int { return a.Compare(b.Entity) })
	c.Items = slices.Grow(c.Items, min(len(matches), c.Limit+1))
	for _, match := range matches {
		c.add(*match, match.Record)
	}
	return true, nil
}
