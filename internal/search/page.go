package search

import (
	"context"
	"slices"
	"time"

	"github.com/armp/armp/relations"
)

// pageTime is how long a page goes on looking, so that a search that finds little holds no one up.
const pageTime = 200 * time.Millisecond

// Request asks for one page of a search.
type Request struct {
	Tenant    string
	Selection *Selection
	// After is where the page starts. The zero Entity sorts before all.
	After           relations.Entity
	Limit, MaxBytes int
}

// Page is the next items, by entity.
type Page[T any] struct {
	Items []T
	// Overfull is set if the page stopped because its last item is more than the request allows.
	Overfull bool
	// Horizon is the last entity that was looked at, if the page stopped for time.
	Horizon *relations.Entity
}

// Empty reports whether the search has ended, and found nothing.
func (p Page[T]) Empty() bool { return len(p.Items) == 0 && p.Horizon == nil }

// collector fills a page.
type collector[T any] struct {
	Page[T]
	Request
	bytes int
}

func (c *collector[T]) add(item T, record relations.Record) {
	if !c.Overfull {
		c.Items, c.bytes = append(c.Items, item), c.bytes+len(record.ID)+len(record.Properties)
		c.Overfull = len(c.Items) > c.Limit || c.bytes > c.MaxBytes
	}
}

// fill calls look for one chunk after another. That returns the last entity that it has dealt with, or nil at the end.
func (c *collector[T]) fill(look func(after relations.Entity) (last *relations.Entity, err error)) (Page[T], error) {
	for start, after := time.Now(), c.After; ; {
		last, err := look(after)
		if err != nil || last == nil || c.Overfull {
			return c.Page, err
		}
		if after = *last; time.Since(start) > pageTime {
			c.Horizon = last
			return c.Page, nil
		}
	}
}

// candidates returns the next entities that may be selected, sorted, and the last that it has dealt with, or nil at the end.
type candidates func(ctx context.Context, after relations.Entity) (chunk []relations.Entity, last *relations.Entity, err error)

// firstChunk sorts entities, and keeps a chunk of them.
func (s *Selection) firstChunk(entities []relations.Entity) (chunk []relations.Entity, last *relations.Entity) {
	slices.SortFunc(entities, relations.Entity.Compare)
	if entities = slices.Compact(entities); len(entities) < s.chunk {
		return entities, nil
	}
	return entities[:s.chunk], new(entities[s.chunk-1])
}
