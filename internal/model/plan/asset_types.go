package plan

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/relations"
)

// A tenant may have thousands of asset types, so they are no part of its vocabulary. A write loads those that
// it names, and with them all that they extend. Only one that declares a schema or a supertype loads the whole taxonomy.

// takeAssetType leaves Extends nil only if the stored supertypes are to stay, since those may not have been loaded yet.
func (t *Types) takeAssetType(change relations.Change) error {
	d := change.Declaration()
	if change.Op == relations.OpUndeclare {
		t.assetTypes[d.AssetType] = relations.Declaration{Extends: []string{}}
		return nil
	}
	if d.Extends == nil {
		d.Extends = t.assetTypes[d.AssetType].Extends
	}
	t.assetTypes[d.AssetType] = d
	if d.Schema == nil {
		return nil
	}
	_, err := schema.Compile(d.Schema)
	return err
}

// assetType returns a loaded asset type as the changes leave it, or a zero value if it is not declared.
func (t *Types) assetType(name string) relations.Declaration {
	d, changed := t.assetTypes[name]
	switch {
	case !changed:
		return t.stored.assetTypes[name]
	case d.Extends == nil:
		d.Extends = t.stored.assetTypes[name].Extends
	case len(d.Extends) == 0:
		d.Extends = nil
	}
	return d
}

func (t *Types) supertypesBefore(name string) []string { return t.stored.assetTypes[name].Extends }

func (t *Types) supertypesAfter(name string) []string { return t.assetType(name).Extends }

// lineage returns some loaded types and all that they extend after the changes, nearest first.
func (t *Types) lineage(names ...string) []string { return taxonomy.Reach(names, t.supertypesAfter) }

// loadLineages loads some types and all that they extend, before the changes and after them. The store follows
// the supertypes that it has, so a second query is needed only where the way leads through a new one.
func (t *Types) loadLineages(ctx context.Context, names ...string) error {
	for {
		var missing Query
		taxonomy.Reach(names, func(name string) []string {
			if !hasKey(t.stored.assetTypes, name) {
				missing.AssetTypes = append(missing.AssetTypes, name)
			}
			if declared := t.assetTypes[name].Extends; declared != nil {
				return slices.Concat(t.supertypesBefore(name), declared)
			}
			return t.supertypesBefore(name)
		})
		if missing.isEmpty() {
			return nil
		}
		if err := t.stored.load(ctx, missing); err != nil {
			return err
		}
	}
}

// loadTaxonomy returns all of it, as the changes leave it.
func (t *Types) loadTaxonomy(ctx context.Context) (taxonomy.Taxonomy, error) {
	if err := t.stored.load(ctx, Query{Supertypes: true}); err != nil {
		return taxonomy.Taxonomy{}, err
	}
	// What is loaded as a whole declaration may have been changed by an earlier write to the same draft.
	supertypes := maps.Clone(t.stored.supertypes)
	for name := range t.stored.assetTypes {
		if extends := t.supertypesAfter(name); extends != nil {
			supertypes[name] = extends
		} else {
			delete(supertypes, name)
		}
	}
	return taxonomy.New(supertypes), nil
}

func (t *Types) assetPosition(name string) int {
	return t.positions[typeKey{relations.KindAsset, name}]
}

// CheckSupertypes ends the declarations, and must come before [Types.Effect] and the other checks of the result.
// It refuses supertypes that loop or pass a limit, as a [ChangeError] of the last declaration that has a share in that.
func (t *Types) CheckSupertypes(ctx context.Context) error {
	if len(t.assetTypes) == 0 {
		return nil
	}
	names := slices.SortedFunc(maps.Keys(t.assetTypes), func(a, b string) int {
		return cmp.Or(cmp.Compare(t.assetPosition(b), t.assetPosition(a)), cmp.Compare(a, b))
	})
	if err := t.loadLineages(ctx, names...); err != nil {
		return err
	}
	extended := slices.DeleteFunc(names, func(name string) bool { return without(t.supertypesAfter(name), t.supertypesBefore(name)) == nil })
	if len(extended) == 0 {
		return nil
	}
	after, err := t.loadTaxonomy(ctx)
	if err != nil {
		return err
	}
	blamed, err := after.Check(extended)
	return blame(t.assetPosition(blamed), err)
}

// inheritanceChange returns the types that a changed one has come to extend, and those that it extends no longer.
// Whatever any type gains or loses, a type that it extends and whose own supertypes have changed does too.
func (t *Types) inheritanceChange(name string) (gained, lost []string) {
	if slices.Equal(t.supertypesBefore(name), t.supertypesAfter(name)) {
		return nil, nil
	}
	before, after := taxonomy.Reach([]string{name}, t.supertypesBefore), t.lineage(name)
	return without(after, before), without(before, after)
}

// without returns the items that are not among others.
func without[T comparable](items, others []T) []T {
	excluded := make(map[T]bool, len(others))
	for _, item := range others {
		excluded[item] = true
	}
	return unknown(items, func(item T) bool { return excluded[item] })
}

// SchemaName returns the name of the asset type whose schemas, its own and those that it inherits, a record must satisfy.
func SchemaName(record relations.Record) string {
	return cmp.Or(record.AssetType, record.Type)
}

var errSchemasTooSlow = relations.Errorf(relations.ErrUnavailable, "checking records against their schemas took too long, and nothing was written")

// CheckRecord refuses a record that breaks the schema of its type, or of one that its type extends.
func (t *Types) CheckRecord(ctx context.Context, record relations.Record) error {
	own := SchemaName(record)
	if err := t.loadLineages(ctx, own); err != nil {
		return err
	}
	for _, name := range t.lineage(own) {
		if ctx.Err() != nil {
			return errSchemasTooSlow
		}
		text := t.assetType(name).Schema
		if text == nil {
			continue
		}
		compiled, err := schema.Compile(text)
		if err != nil {
			return err
		}
		if err := compiled.Check(record.Properties); err != nil {
			if name != own {
				name += ", which " + own + " extends"
			}
			return relations.Errorf(relations.ErrSchemaViolation, "the record of %s breaks the schema of %s: %v", record.Entity, name, err)
		}
	}
	return nil
}

// CheckStoredRecords holds the records that a write leaves as they are to the schemas that changes give them.
// It refuses the first that breaks one, as a [ChangeError] of the declaration.
func (t *Types) CheckStoredRecords(ctx context.Context, changes []model.DeclarationChange, result Result) error {
	stricter := t.typesWithNewSchemas(changes)
	if len(stricter) == 0 {
		return nil
	}
	after, err := t.loadTaxonomy(ctx)
	if err != nil {
		return err
	}
	affected := map[string]bool{}
	for _, name := range after.Subtypes(stricter...) {
		affected[name] = true
	}
	return result.EachUnchangedRecord(ctx, func(record relations.Record) error {
		if !affected[SchemaName(record)] {
			return nil
		}
		err := t.CheckRecord(ctx, record)
		if !errors.Is(err, relations.ErrSchemaViolation) {
			return err
		}
		position := 0
		for _, name := range after.Supertypes(SchemaName(record)) {
			if slices.Contains(stricter, name) {
				position = max(position, t.assetPosition(name))
			}
		}
		return blame(position, relations.Errorf(relations.ErrConflict, "%v", err))
	})
}

// typesWithNewSchemas returns the changed asset types that have a new schema, or have come to inherit one.
func (t *Types) typesWithNewSchemas(changes []model.DeclarationChange) (names []string) {
	hasSchema := func(name string) bool { return t.assetType(name).Schema != nil }
	for _, change := range changes {
		d := change.Declaration
		if change.Removed || d.Kind() != relations.KindAsset {
			continue
		}
		gained, _ := t.inheritanceChange(d.AssetType)
		if d.Schema != nil && !bytes.Equal(d.Schema, t.stored.assetTypes[d.AssetType].Schema) || slices.ContainsFunc(gained, hasSchema) {
			names = append(names, d.AssetType)
		}
	}
	return names
}

// CheckSchemas compiles those in some normalized changes, which spares a later [Draft] that work under the tenant's lock.
func CheckSchemas(changes []relations.Change) error {
	for i, change := range changes {
		if change.Schema != nil {
			if _, err := schema.Compile(change.Schema); err != nil {
				return blame(i, err)
			}
		}
	}
	return nil
}
