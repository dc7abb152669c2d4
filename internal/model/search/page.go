package search

import (
	"context"
	"slices"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// The least JSON that an item has beside its entity and its properties, and what a stored record adds to that.
// A page that is full by this count must not fit, and the closer the count, the less is found only to be cut.
const (
	itemBytes   = len(`{"entityType":"","entityId":""},`)
	recordBytes = len(`,"generation":0,"recordRevision":1,"properties":`)
)

// The most JSON that an item has beside its texts and its properties, and that one byte of a text can become.
const maxItemBytes, maxEscapeBytes = 320, len(`\u0000`)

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
	// Full is set if the page stopped because its last item is more than the request allows.
	Full bool
	// StoppedAt is the last entity that was looked at, if the page stopped for time.
	StoppedAt *relations.Entity
	// The items as JSON take at least Bytes, which is close, and at most bytesAtMost. Both are zero in a page that no search has filled.
	Bytes, bytesAtMost int
}

// SurelyFits reports whether the items as JSON are known to take no more than so many bytes.
func (p Page[T]) SurelyFits(bytes int) bool { return 0 < p.bytesAtMost && p.bytesAtMost <= bytes }

// Empty reports whether the search has ended, and found nothing.
func (p Page[T]) Empty() bool { return len(p.Items) == 0 && p.StoppedAt == nil }

// Memory estimates what it takes to hold the items and to send them.
func (p Page[T]) Memory() int {
	return len(p.Items)*int(unsafe.Sizeof(*new(T))) + wire.AnswerMemory(p.Bytes)
}

// collector fills a page.
type collector[T any] struct {
	Page[T]
	Request
}

func (c *collector[T]) add(item T, record relations.Record) {
	if c.Full {
		return
	}
	c.Items = append(c.Items, item)
	c.Bytes += itemBytes + model.EntitySize(record.Entity) + len(record.Properties)
	if record.Generation != nil && record.RecordRevision != 0 && len(record.Properties) > 0 {
		c.Bytes += recordBytes
	}
	c.bytesAtMost += maxItemBytes + maxEscapeBytes*(model.EntitySize(record.Entity)+len(record.AssetType)+len(record.Owner)) + len(record.Properties)
	c.Full = len(c.Items) > c.Limit || c.Bytes > c.MaxBytes
}

// fill calls look for one chunk after another. That returns the last entity that it has dealt with, or nil at the end.
func (c *collector[T]) fill(look func(after relations.Entity) (last *relations.Entity, err error)) (Page[T], error) {
	for start, after := time.Now(), c.After; ; {
		last, err := look(after)
		if err != nil || last == nil || c.Full {
			return c.Page, err
		}
		after = *last
		if time.Since(start) > model.PageTime {
			c.StoppedAt = last
			return c.Page, nil
		}
	}
}

// candidates returns the next entities that may be selected, sorted, and the last that it has dealt with, or nil at the end.
type candidates func(ctx context.Context, after relations.Entity) (chunk []relations.Entity, last *relations.Entity, err error)

// firstChunk sorts entities, and keeps a chunk of them.
func (s *Selection) firstChunk(entities []relations.Entity) (chunk []relations.Entity, last *relations.Entity) {
	slices.SortFunc(entities, func(a, b relations.Entity) int { return compareNames(&a, &b) })
	if entities = slices.Compact(entities); len(entities) < s.chunk {
		return entities, nil
	}
	return entities[:s.chunk], new(entities[s.chunk-1])
}
