// Package export reads a tenant, or part of one, as the sorted changes that would make it.
package export

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// These bound the memory of a page with the largest properties.
const (
	rowsPerPage  = 1000
	typesPerPage = 250
)

// Part is what an export takes from a snapshot.
type Part struct {
	snapshot *storage.Snapshot
	dataset  string
	past     bool
	// under is nil for every entity, and otherwise sorted.
	under []relations.Entity
}

type visitor = func(relations.Change) error

// Select takes normalized options. An entity or a dataset that does not exist is a [relations.ErrNotFound].
func Select(ctx context.Context, snapshot *storage.Snapshot, options wire.ExportOptions) (_ Part, err error) {
	p := Part{snapshot: snapshot, dataset: options.Dataset, past: !options.At.IsZero()}
	if p.dataset != "" {
		first, err := snapshot.Dataset(ctx, storage.DatasetScan{Dataset: p.dataset, Limit: 1})
		if err == nil && len(first) == 0 {
			err = relations.Errorf(relations.ErrNotFound, "the tenant has no dataset %q, or it has no rows left", p.dataset)
		}
		if err != nil {
			return p, err
		}
	}
	if options.Under != nil {
		if _, err = snapshot.Get(ctx, *options.Under); err == nil {
			p.under, err = search.Subtree(ctx, snapshot, *options.Under)
		}
	}
	return p, err
}

// Everything visits the declarations, the links and the records.
func (p Part) Everything(ctx context.Context, visit visitor) (err error) {
	for _, each := range []func(context.Context, visitor) error{p.declarations, p.Links, p.records} {
		if err == nil {
			err = each(ctx, visit)
		}
	}
	return err
}

func (p Part) declarations(ctx context.Context, visit visitor) error {
	for scan := (storage.DeclarationScan{Limit: typesPerPage}); ; {
		page, err := p.snapshot.Declarations(ctx, scan)
		for i := 0; i < len(page) && err == nil; i++ {
			scan.AfterKind, scan.AfterName = page[i].Kind(), page[i].Name()
			err = visit(relations.NewDeclare(page[i]))
		}
		if err != nil || len(page) < scan.Limit {
			return err
		}
	}
}

// Links visits the links, with their properties.
func (p Part) Links(ctx context.Context, visit visitor) error {
	visitPage := func(links []relations.Link) error {
		changes := make([]relations.Change, len(links))
		for i, link := range links {
			changes[i] = relations.NewLink(link.Source, link.Type, link.Target)
		}
		err := p.snapshot.Properties(ctx, links, func(i int, properties []byte) { changes[i].Properties = properties })
		return visitAll(changes, err, visit)
	}
	switch {
	case p.dataset != "":
		return p.datasetPages(ctx, false, visitPage)
	case p.under != nil:
		return p.pagesFrom(ctx, p.under, visitPage)
	case p.past: // Each page of a whole tenant's links would read all that has been removed since.
		for scan := (storage.Scan{Limit: rowsPerPage}); ; {
			sources, err := p.snapshot.Entities(ctx, scan)
			if err == nil {
				err = p.pagesFrom(ctx, sources, visitPage)
			}
			if err != nil || len(sources) < rowsPerPage {
				return err
			}
			scan.After = sources[rowsPerPage-1]
		}
	}
	return pages(func(after relations.Link) ([]relations.Link, error) { return p.snapshot.Links(ctx, after, rowsPerPage) }, visitPage)
}

func (p Part) records(ctx context.Context, visit visitor) error {
	var changes []relations.Change
	collect := func(record relations.Record) {
		if record.Generation != nil {
			changes = append(changes, plan.PutOf(record))
		}
	}
	visitEntities := func(entities []relations.Entity) error {
		changes = changes[:0]
		err := p.snapshot.Describe(ctx, storage.Lookup{Entities: entities}, func(d storage.Description) { collect(d.Record) })
		return visitAll(changes, err, visit)
	}
	switch {
	case p.dataset != "":
		return p.datasetPages(ctx, true, func(keys []relations.Link) error {
			entities := make([]relations.Entity, len(keys))
			for i, key := range keys {
				entities[i] = key.Source
			}
			return visitEntities(entities)
		})
	case p.under != nil:
		for entities := range slices.Chunk(p.under, rowsPerPage) {
			if err := visitEntities(entities); err != nil {
				return err
			}
		}
		return nil
	}
	for scan, rows := (storage.Scan{Limit: rowsPerPage}), rowsPerPage; rows == rowsPerPage; {
		changes, rows = changes[:0], 0
		err := p.snapshot.Records(ctx, scan, func(record relations.Record) {
			scan.After, rows = record.Entity, rows+1
			collect(record)
		})
		if err := visitAll(changes, err, visit); err != nil {
			return err
		}
	}
	return nil
}

// visitAll visits changes, unless reading them failed.
func visitAll(changes []relations.Change, err error, visit visitor) error {
	for i := 0; i < len(changes) && err == nil; i++ {
		err = visit(changes[i])
	}
	return err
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
		return p.snapshot.Dataset(ctx, storage.DatasetScan{Dataset: p.dataset, After: after, Limit: rowsPerPage})
	}, func(page []relations.Link) error {
		return visit(slices.DeleteFunc(page, func(key relations.Link) bool {
			_, below := slices.BinarySearchFunc(p.under, key.Source, relations.Entity.Compare)
			return (key.Type == "") != records || p.under != nil && !below
		}))
	})
}

// pagesFrom visits the links that lead down from some sorted entities.
func (p Part) pagesFrom(ctx context.Context, entities []relations.Entity, visit func([]relations.Link) error) error {
	for sources := range slices.Chunk(entities, rowsPerPage) {
		err := pages(func(after relations.Link) ([]relations.Link, error) {
			first, resumed := slices.BinarySearchFunc(sources, after.Source, relations.Entity.Compare)
			spans := make([]walk.Span, len(sources)-first)
			for i := range spans {
				spans[i].Entity = sources[first+i]
			}
			if resumed {
				spans[0].After = &walk.Neighbor{Type: after.Type, Entity: after.Target}
			}
			neighbors, err := p.snapshot.Neighbors(ctx, nil, spans, rowsPerPage)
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
