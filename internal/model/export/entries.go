package export

import (
	"context"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// maxDatasetBytes limits the names of a dataset's entities, which are sorted in memory: claims have no index by target.
const maxDatasetBytes = 96 << 20

type entryVisitor = func(record relations.Record, container relations.Entity) error

// Entries visits each of the part's entities in order, once for each container, or with the zero Entity if it has none.
// That includes containers outside the part, since a file that lacked one would say that the entity had left it.
//
// A dataset's entities are those of its records and relations. It keeps only the records and containers that it has asserted.
func (p Part) Entries(ctx context.Context, visit entryVisitor) error {
	return p.entityPages(ctx, func(entities []relations.Entity) error {
		return p.descriptionsOf(ctx, entities).Each(func(page []model.Description) error { return p.withContainers(ctx, page, visit) })
	})
}

// entityPages may add entities that exist only at other times.
func (p Part) entityPages(ctx context.Context, visit func([]relations.Entity) error) error {
	switch {
	case p.dataset != "":
		entities, err := p.datasetEntities(ctx)
		if err != nil {
			return err
		}
		return visit(entities)
	case p.entities != nil:
		return visit(p.entities)
	}
	const entitiesPerScan = 10 * keysPerPage
	return pages(func(after relations.Entity) ([]relations.Entity, error) {
		return p.source.Entities(ctx, model.Scan{After: after, Limit: entitiesPerScan})
	}, visit)
}

// datasetEntities returns them sorted.
func (p Part) datasetEntities(ctx context.Context) ([]relations.Entity, error) {
	var entities []relations.Entity
	bytes, compactedBytes := 0, 0
	compact := func() error {
		slices.SortFunc(entities, relations.Entity.Compare)
		entities, bytes = slices.Compact(entities), 0
		for _, entity := range entities {
			bytes += heldSize(entity)
		}
		compactedBytes = bytes
		if bytes > maxDatasetBytes {
			return relations.Errorf(relations.ErrTooLarge,
				"the names of the dataset's entities are over the limit of %d MiB: export a part of it, or the whole tenant", maxDatasetBytes>>20)
		}
		return nil
	}
	err := pages(func(after relations.Link) ([]relations.Link, error) {
		return p.source.Dataset(ctx, p.dataset, after, keysPerPage)
	}, func(keys []relations.Link) error {
		for _, key := range keys {
			for _, entity := range [...]relations.Entity{key.Source, key.Target} {
				if entity.Type != "" && p.has(entity) {
					entities, bytes = append(entities, entity), bytes+heldSize(entity)
				}
			}
		}
		if bytes < compactedBytes+maxDatasetBytes/4 {
			return nil
		}
		return compact()
	})
	if err == nil {
		err = compact()
	}
	return entities, err
}

func heldSize(entity relations.Entity) int {
	return int(unsafe.Sizeof(entity)) + model.EntitySize(entity)
}

func (p Part) withContainers(ctx context.Context, page []model.Description, visit entryVisitor) error {
	records, err := p.ownRecords(ctx, page)
	if err != nil {
		return err
	}
	entities := make([]relations.Entity, len(records))
	for i, record := range records {
		entities[i] = record.Entity
	}
	// The records before next have been visited.
	next := 0
	visitRoots := func(before int) (err error) {
		for ; next < before && err == nil; next++ {
			err = visit(records[next], relations.Entity{})
		}
		return err
	}
	containers := walk.Span{Step: walk.Step{Direction: relations.Up}, Type: relations.Contains}
	err = p.pagesFrom(ctx, entities, containers, func(links []relations.Link) error {
		links, err := p.ownKeys(ctx, links)
		if err != nil {
			return err
		}
		for _, link := range links {
			at, _ := slices.BinarySearchFunc(entities, link.Target, relations.Entity.Compare)
			if err := visitRoots(at); err != nil {
				return err
			}
			next = at + 1
			if err := visit(records[at], link.Source); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return visitRoots(len(records))
}

// ownRecords has one for each entity that exists. It has only the entity's name unless the record is the part's.
func (p Part) ownRecords(ctx context.Context, page []model.Description) (records []relations.Record, err error) {
	keys := make([]relations.Link, len(page))
	for i, d := range page {
		keys[i].Source = d.Entity
	}
	keys, err = p.ownKeys(ctx, keys)
	for _, d := range page {
		if len(keys) > 0 && keys[0].Source == d.Entity {
			keys = keys[1:]
		} else {
			d.Record = relations.Record{Entity: d.Entity}
		}
		if d.Exists {
			records = append(records, d.Record)
		}
	}
	return records, err
}

// ownKeys keeps those that the part's dataset has asserted, if it has one.
func (p Part) ownKeys(ctx context.Context, keys []relations.Link) ([]relations.Link, error) {
	if p.dataset == "" {
		return keys, nil
	}
	return p.source.InDataset(ctx, p.dataset, keys)
}
