// Package export reads a tenant, or part of one, as the sorted changes that would make it.
package export

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// keysPerPage is how many links or entities are read at a time, before their properties.
const keysPerPage = 1000

// Source is the tenant to export.
type Source interface {
	model.View
	// Dataset returns the first limit keys after a given one that a dataset has asserted. A record's key is a link with only a source.
	Dataset(ctx context.Context, name string, after relations.Link, limit int) ([]relations.Link, error)
}

// Part is what an export takes from a tenant.
type Part struct {
	source  Source
	dataset string
	// entities is nil for all of them, and otherwise sorted.
	entities []relations.Entity
}

type visitor = func(relations.Change) error

// Whole returns all of a tenant.
func Whole(source Source) Part { return Part{source: source} }

// Request names a part of a tenant.
type Request struct {
	Tenant string
	// Options must be normalized.
	Options wire.ExportOptions
}

// Select lends the part that is asked for. An entity or a dataset that does not exist is a [relations.ErrNotFound].
func Select(ctx context.Context, searcher *search.Searcher, source Source, request Request, use func(Part) error) error {
	p, root := Part{source: source, dataset: request.Options.Dataset}, cmp.Or(request.Options.In, request.Options.Under)
	if p.dataset != "" {
		first, err := source.Dataset(ctx, p.dataset, relations.Link{}, 1)
		if err != nil {
			return err
		}
		if len(first) == 0 {
			return relations.Errorf(relations.ErrNotFound, "the tenant has no dataset %q, or it has no rows left", p.dataset)
		}
	}
	if root == nil {
		return use(p)
	}
	if _, err := model.Get(ctx, source, *root); err != nil {
		return err
	}
	selection, err := search.Compile(request.Options.Query())
	if err != nil {
		return err
	}
	return searcher.Subtree(ctx, source, search.Request{Tenant: request.Tenant, Selection: selection}, func(entities []relations.Entity) error {
		p.entities = entities
		return use(p)
	})
}

func (p Part) has(entity relations.Entity) bool {
	_, found := slices.BinarySearchFunc(p.entities, entity, relations.Entity.Compare)
	return found || p.entities == nil
}

// Everything visits the declarations, the links and the records.
func (p Part) Everything(ctx context.Context, visit visitor) error {
	if err := model.EachDeclaration(ctx, p.source, func(d relations.Declaration) error { return visit(relations.NewDeclare(d)) }); err != nil {
		return err
	}
	if err := p.Links(ctx, visit); err != nil {
		return err
	}
	return p.records(ctx, visit)
}

// Links visits the links that have both ends in the part, with their properties.
func (p Part) Links(ctx context.Context, visit visitor) error {
	visitPage := func(links []relations.Link) error {
		return p.withProperties(ctx, slices.DeleteFunc(links, func(link relations.Link) bool { return !p.has(link.Target) }), visit)
	}
	switch {
	case p.dataset != "":
		return p.datasetPages(ctx, false, visitPage)
	case p.entities != nil:
		return p.pagesFrom(ctx, p.entities, visitPage)
	}
	return pages(func(after relations.Link) ([]relations.Link, error) { return p.source.Links(ctx, after, keysPerPage) }, visitPage)
}

// withProperties visits some links.
func (p Part) withProperties(ctx context.Context, links []relations.Link, visit visitor) error {
	for len(links) > 0 {
		properties, room := make([][]byte, len(links)), model.PageBytes
		err := p.source.Properties(ctx, links, func(i int, json []byte) {
			if i < len(properties) {
				properties[i], room = json, room-len(json)
				if room < 0 {
					properties = properties[:i+1]
				}
			}
		})
		for i := 0; i < len(properties) && err == nil; i++ {
			change := relations.NewLink(links[i].Source, links[i].Type, links[i].Target)
			change.Properties = properties[i]
			err = visit(change)
		}
		if err != nil {
			return err
		}
		links = links[len(properties):]
	}
	return nil
}

func (p Part) records(ctx context.Context, visit visitor) error {
	visitPage := func(records []relations.Record) (err error) {
		for i := 0; i < len(records) && err == nil; i++ {
			if records[i].Generation != nil {
				err = visit(plan.PutOf(records[i]))
			}
		}
		return err
	}
	switch {
	case p.dataset != "":
		return p.datasetPages(ctx, true, func(keys []relations.Link) error {
			entities := make([]relations.Entity, len(keys))
			for i, key := range keys {
				entities[i] = key.Source
			}
			return p.recordsOf(ctx, entities).Each(visitPage)
		})
	case p.entities != nil:
		return p.recordsOf(ctx, p.entities).Each(visitPage)
	}
	return model.EachRecord(ctx, p.source, model.Scan{}, visitPage)
}

// recordsOf reads the records of some sorted entities.
func (p Part) recordsOf(ctx context.Context, entities []relations.Entity) model.Pages[relations.Record] {
	return model.Pages[relations.Record]{
		Read: func(after *relations.Record, limit int, offer func(relations.Record)) error {
			rest := entities
			if after != nil {
				i, _ := slices.BinarySearchFunc(entities, after.Entity, relations.Entity.Compare)
				rest = entities[i+1:]
			}
			return p.source.Describe(ctx, model.Lookup{Entities: rest[:min(len(rest), limit)]}, func(d model.Description) { offer(d.Record) })
		},
		Size: func(record *relations.Record) int { return len(record.Properties) },
	}
}

func pages(read func(after relations.Link) ([]relations.Link, error), visit func([]relations.Link) error) error {
	for after := (relations.Link{}); ; {
		page, err := read(after)
		if err != nil || len(page) == 0 {
			return err
		}
		after = page[len(page)-1]
		if err := visit(page); err != nil {
			return err
		}
	}
}

// datasetPages visits the dataset's links, or its records as links with only a source.
func (p Part) datasetPages(ctx context.Context, records bool, visit func([]relations.Link) error) error {
	return pages(func(after relations.Link) ([]relations.Link, error) {
		return p.source.Dataset(ctx, p.dataset, after, keysPerPage)
	}, func(page []relations.Link) error {
		return visit(slices.DeleteFunc(page, func(key relations.Link) bool {
			return (key.Type == "") != records || !p.has(key.Source)
		}))
	})
}

// pagesFrom visits the links that lead down from some sorted entities.
func (p Part) pagesFrom(ctx context.Context, entities []relations.Entity, visit func([]relations.Link) error) error {
	for sources := range slices.Chunk(entities, keysPerPage) {
		err := pages(func(after relations.Link) ([]relations.Link, error) {
			first, resumed := slices.BinarySearchFunc(sources, after.Source, relations.Entity.Compare)
			spans := make([]walk.Span, len(sources)-first)
			for i := range spans {
				spans[i].Entity = sources[first+i]
			}
			if resumed {
				spans[0].After = &walk.Neighbor{Type: after.Type, Entity: after.Target}
			}
			neighbors, err := p.source.Neighbors(ctx, nil, spans, keysPerPage)
			links := make([]relations.Link, len(neighbors))
			for i, n := range neighbors {
				links[i] = spans[n.Span].Link(n)
			}
			return links, err
		}, visit)
		if err != nil {
			return err
		}
	}
	return nil
}
