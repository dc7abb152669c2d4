// Package plan works out the net effect of writes, and refuses those that break a
// rule. It reads the stored graph through a [Store] and writes nothing.
package plan

import (
	"context"
	"iter"

	"github.com/armp/armp/relations"
)

// MaxRelations is the most stored relations that one write may read or remove.
const MaxRelations = 250_000

var errTooLarge = relations.Errorf(relations.ErrTooLarge,
	"the write involves more than %d stored relations; split it, deleting the lower parts first", MaxRelations)

// Store is a tenant's graph, which must not change while a [Draft] is in use.
type Store interface {
	// Load returns the stored links that the query selects, in any order and perhaps
	// repeated. Past limit links, it may stop anywhere.
	Load(ctx context.Context, query Query, limit int) ([]relations.Link, error)
}

// Query is everything that a [Draft] wants to know at one time.
type Query struct {
	// Links selects each of these that exists.
	Links []relations.Link
	// Spans selects every link in them.
	Spans []relations.Span
	// Above selects the CONTAINS links that lead up from these entities, however far.
	Above []relations.Entity
}

// Draft is the stored graph as the writes accepted so far have left it. It learns
// only the parts that those writes depend on, and asks for nothing twice.
type Draft struct {
	store Store
	// present holds every link whose state is known.
	present map[relations.Link]bool
	// leaving lists the links that have been present at some time, by both of their ends.
	leaving map[relations.Step][]relations.Link
	listed  map[relations.Link]bool

	spansKnown map[relations.Span]bool
	aboveKnown map[relations.Entity]bool
}

// NewDraft starts from the graph in store.
func NewDraft(store Store) *Draft {
	return &Draft{
		store:      store,
		present:    map[relations.Link]bool{},
		leaving:    map[relations.Step][]relations.Link{},
		listed:     map[relations.Link]bool{},
		spansKnown: map[relations.Span]bool{},
		aboveKnown: map[relations.Entity]bool{},
	}
}

func (d *Draft) load(ctx context.Context, query Query) error {
	query = Query{
		Links: unknown(query.Links, d.present),
		Spans: unknown(query.Spans, d.spansKnown),
		Above: unknown(query.Above, d.aboveKnown),
	}
	if len(query.Links)+len(query.Spans)+len(query.Above) == 0 {
		return nil
	}
	stored, err := d.store.Load(ctx, query, MaxRelations)
	if err != nil {
		return err
	}
	if len(stored) > MaxRelations {
		return errTooLarge
	}

	for _, link := range stored {
		d.learn(link, true)
	}
	for _, link := range query.Links {
		d.learn(link, false)
	}
	for _, span := range query.Spans {
		d.spansKnown[span] = true
	}
	for _, entity := range query.Above {
		d.aboveKnown[entity] = true
	}
	return nil
}

// unknown returns the distinct items that are not keys of known.
func unknown[T comparable](items []T, known map[T]bool) []T {
	var missing []T
	taken := map[T]bool{}
	for _, item := range items {
		if _, ok := known[item]; !ok && !taken[item] {
			taken[item] = true
			missing = append(missing, item)
		}
	}
	return missing
}

// learn notes a link's stored state, unless the draft knows better already.
func (d *Draft) learn(link relations.Link, present bool) {
	if _, known := d.present[link]; !known {
		d.set(link, present)
	}
}

func (d *Draft) set(link relations.Link, present bool) {
	d.present[link] = present
	if present && !d.listed[link] {
		d.listed[link] = true
		for _, step := range [...]relations.Step{down(link.Source), up(link.Target)} {
			d.leaving[step] = append(d.leaving[step], link)
		}
	}
}

// links yields the links now present in a span, which must have been loaded.
func (d *Draft) links(span relations.Span) iter.Seq[relations.Link] {
	return func(yield func(relations.Link) bool) {
		for _, link := range d.leaving[span.Step] {
			if (span.Type == "" || span.Type == link.Type) && d.present[link] && !yield(link) {
				return
			}
		}
	}
}

func down(entity relations.Entity) relations.Step {
	return relations.Step{Entity: entity, Direction: relations.Down}
}

func up(entity relations.Entity) relations.Step {
	return relations.Step{Entity: entity, Direction: relations.Up}
}

func sources(entity relations.Entity, relationType string) relations.Span {
	return relations.Span{Step: up(entity), Type: relationType}
}

func bothWays(entity relations.Entity) []relations.Span {
	return []relations.Span{{Step: down(entity)}, {Step: up(entity)}}
}
