package search

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Find returns a page of the entities that are selected.
func (s *Searcher) Find(ctx context.Context, view model.View, request Request) (page Page[relations.Match], err error) {
	if request.Selection, err = request.Selection.at(ctx, view); err != nil {
		return page, err
	}
	selection, c := request.Selection, &collector[relations.Match]{Request: request}
	var reached entitySet
	var next candidates
	switch types, onlyTypes := selection.wildTypes(); {
	case selection.traversal != nil:
		reached, err = s.reach(ctx, view, request, unsortedShortcut(ctx, view, c))
		if err != nil || reached == nil {
			return c.Page, err
		}
		next = selection.among(reached)
	case onlyTypes && selection.needsRecord() && !selection.roots && selection.is == nil:
		return c.fill(func(after relations.Entity) (*relations.Entity, error) {
			return filterRecords(ctx, view, c, types, after)
		})
	default:
		next = selection.scanning(view)
	}

	return c.fill(func(after relations.Entity) (*relations.Entity, error) {
		chunk, last, err := next(ctx, after)
		if err != nil || len(chunk) == 0 {
			return last, err
		}
		return last, view.Describe(ctx, model.Lookup{Entities: chunk, Roots: selection.roots}, func(d model.Description) {
			if c.Full || !selection.matches(&d) {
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
func filterRecords(ctx context.Context, reader model.Reader, c *collector[relations.Match], types []string, after relations.Entity) (*relations.Entity, error) {
	selection := c.Selection
	keep := func(properties []byte) bool { return !c.Full && selection.matcher.Match(properties) }
	for _, entityType := range types {
		if entityType != "" && entityType < after.Type {
			continue
		}
		scan := model.Scan{After: after, Type: entityType, Limit: selection.chunk}
		last, err := reader.Records(ctx, scan, keep, func(record relations.Record) {
			if selection.text.matches(record) {
				c.add(relations.Match{Record: record}, record)
			}
		})
		if err != nil || last != nil {
			return last, err
		}
	}
	return nil, nil
}
