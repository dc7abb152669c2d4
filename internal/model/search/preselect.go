package search

import (
	"context"
	"slices"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// A longer walk than maxPreselectedChunks is likely to take many pages, so it is sorted whole and kept for them.
	maxPreselectedChunks = 32
	// preselectTime is how long preselect goes on starting chunks.
	preselectTime = pageTime / 4
)

// maxPreselected returns the most entities that are worth judging before they are sorted. That costs less than the
// sort only if their records are in memory, and only a first page does it, or each would judge them all again.
func maxPreselected(view model.View, request Request) int {
	selection := request.Selection
	readsRecords := selection.filter != nil || len(selection.text.phrase) > 0
	if !readsRecords || request.After != (relations.Entity{}) || view.Cached() != model.Everything {
		return 0
	}
	return maxPreselectedChunks * selection.chunk
}

// preselect drops, in place, members that are not selected. It leaves in those that it has no time to judge.
func (s *Selection) preselect(ctx context.Context, reader model.Reader, members []member) ([]member, error) {
	rest := slices.DeleteFunc(members, func(m member) bool { return !s.names(m.Entity) })
	selected := rest[:0]
	for start := time.Now(); len(rest) > 0 && time.Since(start) < preselectTime; {
		chunk := entitySet(rest[:min(len(rest), s.chunk)])
		err := reader.Describe(ctx, model.Lookup{Entities: chunk.entities(), Roots: s.roots}, func(d model.Description) {
			if s.matches(&d) {
				selected = append(selected, rest[0])
			}
			rest = rest[1:]
		})
		if err != nil {
			return nil, err
		}
	}
	return append(selected, rest...), nil
}
