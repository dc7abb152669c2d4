package plan

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/schema"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// Types is a tenant's declarations on their way through some changes.
type Types struct {
	Before, After vocab.Vocabulary
	// cloned is set by the first declaration. Until then, After is Before and the maps are nil.
	cloned bool
	// assetTypes has those that were declared, and a zero value for those that were undeclared.
	assetTypes map[string]relations.Declaration
	// positions has the last change that declared each name.
	positions map[typeKey]int
}

type typeKey struct {
	kind relations.Kind
	name string
}

func keyOf(d relations.Declaration) typeKey { return typeKey{d.Kind(), d.Name()} }

// NewTypes starts from the stored vocabulary.
func NewTypes(stored vocab.Vocabulary) *Types {
	return &Types{Before: stored, After: stored}
}

// Take makes a normalized change if it is a declaration, and otherwise returns it with its relation type in the active form.
func (t *Types) Take(position int, change relations.Change) (relations.Change, error) {
	scope, err := ScopeOf(change.Op)
	if err != nil {
		return change, err
	}
	if scope != OneType {
		return t.After.Resolve(change)
	}
	d := change.Declaration()
	if !t.cloned {
		t.After, t.cloned = t.After.Clone(), true
		t.assetTypes, t.positions = map[string]relations.Declaration{}, map[typeKey]int{}
	}
	t.positions[keyOf(d)] = position
	switch asset := d.Kind() == relations.KindAsset; {
	case asset && change.Op == relations.OpUndeclare:
		t.assetTypes[d.AssetType] = relations.Declaration{}
	case asset:
		t.assetTypes[d.AssetType] = d
		if d.Schema != nil {
			_, err = schema.Compile(d.Schema)
		}
	case change.Op == relations.OpUndeclare:
		err = t.After.Undeclare(d)
	default:
		if d.Passive != "" { // It may end up as an alias.
			t.positions[typeKey{relations.KindAlias, d.Passive}] = position
		}
		err = t.After.Declare(d)
	}
	return change, err
}

// Effect returns a commit of the net changes, such that they can be made one by one. stored must have each asset type that a change has named.
func (t *Types) Effect(stored map[string]relations.Declaration) (commit model.Commit) {
	if !t.cloned {
		return commit
	}
	before, after := map[typeKey]relations.Declaration{}, map[typeKey]relations.Declaration{}
	for _, d := range t.Before.Declarations() {
		before[keyOf(d)] = d
	}
	for _, d := range t.After.Declarations() {
		after[keyOf(d)] = d
	}
	for name, d := range t.assetTypes {
		if old := stored[name]; old.AssetType != "" {
			before[keyOf(old)] = old
		}
		if d.AssetType != "" {
			after[keyOf(d)] = d
		}
	}

	commit.Declarations = t.changesBetween(before, after)
	for _, change := range commit.Declarations {
		key := keyOf(change.Declaration)
		_, stays := after[key]
		// A type that is removed and declared again is renamed by the second of those changes.
		if isLast := !change.Removed || !stays; isLast && before[key].Passive != after[key].Passive {
			commit.NewPassives = append(commit.NewPassives, change.Declaration.RelationType)
		}
	}
	return commit
}

func (t *Types) changesBetween(before, after map[typeKey]relations.Declaration) (changes []model.DeclarationChange) {
	for key, d := range after {
		if old, had := before[key]; !had || !reflect.DeepEqual(old, d) {
			changes = append(changes, model.DeclarationChange{Declaration: d})
		}
	}
	for key, old := range before {
		_, stays := after[key]
		switch name := cmp.Or(old.Passive, old.Alias); {
		case name != "" && t.After.TypeOf(name) != old.RelationType: // No declare frees a name.
			changes = append(changes, Removal(old)...)
		case !stays:
			changes = append(changes, model.DeclarationChange{Declaration: old, Removed: true})
		}
	}
	slices.SortFunc(changes, compareDeclarationChanges)
	return changes
}

// Removal returns the changes that leave nothing of a declaration. To remove a relation type
// turns its passive name into an alias, so a second change removes that.
func Removal(d relations.Declaration) []model.DeclarationChange {
	changes := []model.DeclarationChange{{Declaration: d, Removed: true}}
	if d.Passive != "" {
		changes = append(changes, model.DeclarationChange{Declaration: relations.Declaration{RelationType: d.RelationType, Alias: d.Passive}, Removed: true})
	}
	return changes
}

// compareDeclarationChanges gives an order in which they can be made one by one: names are freed before
// they are taken, and a passive name is retired before its alias is removed or declared.
func compareDeclarationChanges(a, b model.DeclarationChange) int {
	rank := func(c model.DeclarationChange) int {
		switch alias := c.Declaration.Kind() == relations.KindAlias; {
		case c.Removed && !alias:
			return 0
		case c.Removed:
			return 1
		case !alias:
			return 2
		}
		return 3
	}
	first, second := keyOf(a.Declaration), keyOf(b.Declaration)
	return cmp.Or(rank(a)-rank(b), cmp.Compare(first.kind, second.kind), cmp.Compare(first.name, second.name))
}

// CheckDeclared refuses a change whose ifDeclared is not so. stored must have the asset type that it names, if there is one.
func (t *Types) CheckDeclared(change relations.Change, stored map[string]relations.Declaration) error {
	if change.IfDeclared == nil {
		return nil
	}
	key := keyOf(change.Declaration())
	declared := slices.ContainsFunc(append(t.Before.Declarations(), stored[change.AssetType]), func(d relations.Declaration) bool { return keyOf(d) == key })
	if declared != *change.IfDeclared {
		return relations.Errorf(relations.ErrRevisionMismatch, "ifDeclared is %t, which is not so of %s", *change.IfDeclared, key.name)
	}
	return nil
}

// CheckRecord refuses a record that breaks the schema of its type. stored must have that type if there is one.
func (t *Types) CheckRecord(ctx context.Context, record relations.Record, stored map[string]relations.Declaration) error {
	if ctx.Err() != nil {
		return relations.Errorf(relations.ErrUnavailable, "checking records against their schemas took too long, and nothing was written")
	}
	name := SchemaName(record)
	d, changed := t.assetTypes[name]
	if !changed {
		d = stored[name]
	}
	if d.Schema == nil {
		return nil
	}
	compiled, err := schema.Compile(d.Schema)
	if err != nil {
		return err
	}
	if err := compiled.Check(record.Properties); err != nil {
		return relations.Errorf(relations.ErrSchemaViolation, "the record of %s breaks the schema of %s: %v", record.Entity, name, err)
	}
	return nil
}

// SchemaName returns the name of the asset type whose schema a record must satisfy.
func SchemaName(record relations.Record) string {
	return cmp.Or(record.AssetType, record.Type)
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
