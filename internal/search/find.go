package search

import (
	"context"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

// rowsPerQuery is how many relations a long walk reads at a time.
const rowsPerQuery = 10_000

// state is a tenant at one version.
type state struct {
	version    storage.Version
	vocabulary vocab.Vocabulary
	expand     expander
	describe   func(context.Context, storage.Lookup, func(storage.Description)) error
}

func stateOf(view graph.View) *state {
	return &state{
		version: view.Version(), vocabulary: view.Vocabulary(), expand: paging(view, rowsPerQuery),
		describe: func(ctx context.Context, lookup storage.Lookup, visit func(storage.Description)) error {
			stored, err := view.Stored(ctx)
			if err != nil {
				return err
			}
			return stored.Describe(ctx, lookup, visit)
		},
	}
}

// Find returns a page of the entities that are selected.
func (s *Searcher) Find(ctx context.Context, view graph.View, request Request) (page Page[relations.Match], err error) {
	selection, now, c := request.Selection, stateOf(view), &collector[relations.Match]{Request: request}
	var reached reach
	var next candidates
	if selection.trip != nil {
		reached, err = s.reach(ctx, now, request)
		next = selection.among(reached)
	} else {
		var stored *storage.Snapshot
		if stored, err = view.Stored(ctx); err != nil {
			return page, err
		}
		if types, only := selection.wildTypes(); only && selection.needsRecord() && !selection.roots {
			return c.fill(func(after relations.Entity) (*relations.Entity, error) {
				return filterRecords(ctx, stored, c, types, after)
			})
		}
		next = selection.scanning(stored)
	}
	if err != nil {
		return page, err
	}

	return c.fill(func(after relations.Entity) (*relations.Entity, error) {
		chunk, last, err := next(ctx, after)
		if err != nil || len(chunk) == 0 {
			return last, err
		}
		return last, now.describe(ctx, storage.Lookup{Entities: chunk, Roots: selection.roots}, func(d storage.Description) {
			if !selection.admits(d) {
				return
			}
			match := relations.Match{Record: d.Record}
			if i, ok := reached.find(d.Entity); ok {
				match.Distance = new(reached[i].distance)
			}
			c.add(match, d.Record)
		})
	})
}

// filterRecords reads a chunk of records straight through, which is many times quicker than looking each up.
func filterRecords(ctx context.Context, stored *storage.Snapshot, c *collector[relations.Match], types []string, after relations.Entity) (last *relations.Entity, err error) {
	for _, entityType := range types {
		if entityType != "" && entityType < after.Type {
			continue
		}
		rows := 0
		err := stored.Records(ctx, storage.Scan{After: after, Type: entityType, Limit: c.Selection.chunk}, func(record relations.Record) {
			if rows++; rows == c.Selection.chunk {
				last = new(record.Entity)
			}
			if c.Selection.admits(storage.Description{Record: record, Exists: true}) {
				c.add(relations.Match{Record: record}, record)
			}
		})
		if err != nil || last != nil {
			return last, err
		}
	}
	return nil, nil
}
