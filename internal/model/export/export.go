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

const (
	// keysPerPage is how many links or entities are read at a time, before their properties.
	keysPerPage = 1000
	// neighborsPerPage lets one query do for a page of entities, most of which have one container.
	neighborsPerPage = 2 * keysPerPage
)

// Source is the tenant to export.
type Source interface {
	model.View
	// Dataset returns the first limit keys after a given one that a dataset has asserted. A record's key is a link with only a source.
	Dataset(ctx context.Context, name string, after relations.Link, limit int) ([]relations.Link, error)
	// InDataset returns, in their order, those of some keys that a dataset has asserted.
	InDataset(ctx context.Context, name string, keys []relations.Link) ([]relations.Link, error)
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
	if err := p.Declarations(ctx, func(d relations.Declaration) error { return visit(relations.NewDeclare(d)) }); err != nil {
		return err
	}
	if err := p.Links(ctx, visit); err != nil {
		return err
	}
	return p.records(ctx, visit)
}

// Declarations visits all of the tenant's, whatever the part.
func (p Part) Declarations(ctx context.Context, visit func(relations.Declaration) error) error {
	return model.EachDeclaration(ctx, p.source, visit)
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
		return p.pagesFrom(ctx, p.entities, walk.Span{Step: walk.Step{Direction: relations.Down}}, visitPage)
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
	visitDescriptions := func(page []model.Description) (err error) {
		for i := 0; i < len(page) && err == nil; i++ {
			if page[i].Generation != nil {
				err = visit(plan.PutOf(page[i].Record))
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
			return p.descriptionsOf(ctx, entities).Each(visitDescriptions)
		})
	case p.entities != nil:
		return p.descriptionsOf(ctx, p.entities).Each(visitDescriptions)
	}
	return model.EachRecord(ctx, p.source, model.Scan{}, func(page []relations.Record) (err error) {
		for i := 0; i < len(page) && err == nil; i++ {
			err = visit(plan.PutOf(page[i]))
		}
		return err
	})
}

// descriptionsOf reads what is known of some sorted entities.
func (p Part) descriptionsOf(ctx context.Context, entities []relations.Entity) model.Pages[model.Description] {
	return model.Pages[model.Description]{
		Read: func(after *model.Description, limit int, offer func(model.Description)) error {
			rest := entities
			if after != nil {
				i, _ := slices.BinarySearchFunc(entities, after.Entity, relations.Entity.Compare)
				rest = entities[i+1:]
			}
			return p.source.Describe(ctx, model.Lookup{Entities: rest[:min(len(rest), limit)]}, offer)
		},
		Size: func(d *model.Description) int { return len(d.Properties) },
	}
}

func pages[Key any](read func(after Key) ([]Key, error), visit func([]Key) error) error {
	var after Key
	for {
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

// pagesFrom visits the links that leave some sorted entities as a span does, whose own entity is ignored.
func (p Part) pagesFrom(ctx context.Context, entities []relations.Entity, like walk.Span, visit func([]relations.Link) error) error {
	for chunk := range slices.Chunk(entities, keysPerPage) {
		spans := slices.Repeat([]walk.Span{like}, len(chunk))
		for i, entity := range chunk {
			spans[i].Entity = entity
		}
		for {
			neighbors, err := p.source.Neighbors(ctx, nil, spans, neighborsPerPage)
			if err != nil {
				return err
			}
			links := make([]relations.Link, len(neighbors))
			for i, n := range neighbors {
				links[i] = spans[n.Span].Link(n)
			}
			if err := visit(links); err != nil {
				return err
			}
			if len(neighbors) < neighborsPerPage {
				break
			}
			last := neighbors[len(neighbors)-1]
			spans = spans[last.Span:]
			spans[0].After = &last
		}
	}
	return nil
}
