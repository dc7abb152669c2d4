package values

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/relations"
)

// tenantSchemas says what a tenant's schemas allow in a table's columns. It reads a schema only if some row needs it.
type tenantSchemas struct {
	tenant model.Reader
	names  []string
	// preceding has each type with a schema, and the declaration that sorts before it, from which a scan finds it.
	preceding map[string]string
	// inUse has the tenant's entity types, or is nil if they are too many. No other has a record to look up.
	inUse map[string]bool

	// own has what each type's own schema allows, and inherited what all of its schemas do. Either is nil if that is anything.
	own, inherited map[string][]schema.Allowed
	// memory starts as a copy of the file's, since what a reading holds ends with it.
	memory formats.Memory
}

// findSchemas returns nil if the tenant has none.
func findSchemas(ctx context.Context, tenant model.Reader, names []string, memory formats.Memory) (*tenantSchemas, error) {
	const pageSize, maxEntityTypes = 100, 1000
	s := &tenantSchemas{
		tenant: tenant, names: names, memory: memory,
		preceding: map[string]string{}, own: map[string][]schema.Allowed{}, inherited: map[string][]schema.Allowed{},
	}
	for after, more := "", true; more; {
		page, err := tenant.Declarations(ctx, model.DeclarationScan{AfterKind: relations.KindAsset, AfterName: after, Limit: pageSize})
		if err != nil {
			return nil, err
		}
		more = len(page) == pageSize && page[pageSize-1].Kind() == relations.KindAsset
		for _, d := range page {
			if d.Schema != nil {
				s.preceding[d.AssetType] = after
			}
			after = d.AssetType
		}
	}
	if len(s.preceding) == 0 {
		return nil, nil //nolint:nilnil // Having no schemas is no error.
	}
	types, err := tenant.EntityTypes(ctx, "", maxEntityTypes)
	if len(types) < maxEntityTypes {
		s.inUse = setOf(strings.Join(types, " "))
	}
	return s, err
}

// addAssetTypes normalizes some records' types, and gives those with no asset type the one that is stored. An invalid record becomes the zero one.
func (s *tenantSchemas) addAssetTypes(ctx context.Context, records []relations.Record) error {
	var entities []relations.Entity
	var positions []int
	for i := range records {
		record := &records[i]
		merge := relations.NewMerge(record.Entity, json.RawMessage(object.Empty))
		merge.AssetType = record.AssetType
		merge, _ = merge.Normalize() // The row will be refused when its turn comes.
		*record = relations.Record{Entity: merge.Entity(), AssetType: merge.AssetType}
		if record.Type != "" && record.AssetType == "" && (s.inUse == nil || s.inUse[record.Type]) {
			entities, positions = append(entities, record.Entity), append(positions, i)
		}
	}
	if len(entities) == 0 {
		return nil
	}
	return s.tenant.Describe(ctx, model.Lookup{Entities: entities}, func(d model.Description) {
		records[positions[0]].AssetType, positions = d.AssetType, positions[1:]
	})
}

// allowedFor returns what the schemas of a type and its supertypes allow in each column, or nil if there are none.
func (s *tenantSchemas) allowedFor(ctx context.Context, name string) ([]schema.Allowed, error) {
	if allowed, known := s.inherited[name]; known {
		return allowed, nil
	}
	taxonomy, err := s.tenant.Taxonomy(ctx)
	if err != nil {
		return nil, err
	}
	var all []schema.Allowed
	for _, supertype := range taxonomy.Supertypes(name) {
		own, err := s.ownOf(ctx, supertype)
		switch {
		case err != nil:
			return nil, err
		case all == nil:
			all = own
		case own != nil:
			all = slices.Clone(all)
			for i := range all {
				all[i] = all[i].And(own[i])
			}
		}
	}
	return all, s.keep(s.inherited, name, all)
}

func (s *tenantSchemas) ownOf(ctx context.Context, name string) ([]schema.Allowed, error) {
	after, hasSchema := s.preceding[name]
	if allowed, known := s.own[name]; known || !hasSchema {
		return allowed, nil
	}
	found, err := s.tenant.Declarations(ctx, model.DeclarationScan{AfterKind: relations.KindAsset, AfterName: after, Limit: 1})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 || found[0].AssetType != name {
		return nil, fmt.Errorf("the declaration of %s has gone within one version of the tenant", name)
	}
	compiled, err := schema.Compile(found[0].Schema)
	if err != nil {
		return nil, err
	}
	allowed := compiled.Allows(s.names)
	return allowed, s.keep(s.own, name, allowed)
}

func (s *tenantSchemas) keep(in map[string][]schema.Allowed, name string, allowed []schema.Allowed) error {
	const entryBytes, columnBytes, textBytes = 64, 48, 16
	size := entryBytes + len(name)
	for _, a := range allowed {
		size += columnBytes
		for _, text := range a.Texts {
			size += textBytes + len(text)
		}
	}
	in[strings.Clone(name)] = allowed
	return s.memory.Hold(size)
}
