// Package plan works out the net effect of writes, and refuses those that break a
// rule. It reads the stored graph through a [Store] and writes nothing.
package plan

import (
	"context"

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
	linkSet

	spansKnown map[relations.Span]bool
	aboveKnown map[relations.Entity]bool
}

// NewDraft starts from the graph in store.
func NewDraft(store Store) *Draft {
	return &Draft{
		store:      store,
		linkSet:    newLinkSet(),
		spansKnown: map[relations.Span]bool{},
		aboveKnown: map[relations.Entity]bool{},
	}
}

func (d *Draft) load(ctx context.Context, query Query) error {
	query = Query{
		Links: unknown(query.Links, d.known),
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
func unknown[T comparable, V any](items []T, known map[T]V) []T {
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

func down(entity relations.Entity) relations.Step {
	return relations.Step{Entity: entity, Direction: relations.Down}
}

func up(entity relations.Entity) relations.Step {
	return relations.Step{Entity: entity, Direction: relations.Up}
}

func targets(entity relations.Entity, relationType string) relations.Span {
	return relations.Span{Step: down(entity), Type: relationType}
}

func sources(entity relations.Entity, relationType string) relations.Span {
	return relations.Span{Step: up(entity), Type: relationType}
}

func bothWays(entity relations.Entity) []relations.Span {
	return []relations.Span{{Step: down(entity)}, {Step: up(entity)}}
}
