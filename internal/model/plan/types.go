package plan

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// Types is a tenant's declarations on their way through some changes.
type Types struct {
	Before, After vocab.Vocabulary
	// stored has the asset types as they were before.
	stored *Draft
	// cloned is set by the first declaration. Until then, After is Before and the maps are nil.
	cloned bool
	// assetTypes has those that were declared, and one with no name for those that were undeclared. [Types.assetType] completes them.
	assetTypes map[string]relations.Declaration
	// positions has the last change that declared each name.
	positions map[typeKey]int
}

type typeKey struct {
	kind relations.Kind
	name string
}

func keyOf(d relations.Declaration) typeKey { return typeKey{d.Kind(), d.Name()} }

// NewTypes starts from a store's vocabulary, and counts the asset types that it loads in memory.
func NewTypes(store Store, vocabulary vocab.Vocabulary, memory *Memory) *Types {
	stored := NewDraft(store, memory)
	stored.Vocabulary = vocabulary
	return stored.types()
}

func (d *Draft) types() *Types { return &Types{Before: d.Vocabulary, After: d.Vocabulary, stored: d} }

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
	switch {
	case d.Kind() == relations.KindAsset:
		err = t.takeAssetType(change)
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

// Effect returns a commit of the net changes, such that they can be made one by one.
func (t *Types) Effect() (commit model.Commit) {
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
	for name := range t.assetTypes {
		if old := t.stored.assetTypes[name]; old.AssetType != "" {
			before[keyOf(old)] = old
		}
		if d := t.assetType(name); d.AssetType != "" {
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
	// No declare frees a name, so the declaration that has it must be removed first.
	freesName := func(old relations.Declaration) bool {
		name := cmp.Or(old.Passive, old.Alias)
		return name != "" && t.After.TypeOf(name) != old.RelationType
	}
	for key, d := range after {
		switch old := before[key]; {
		case reflect.DeepEqual(old, d):
		case freesName(old):
			changes = append(changes, model.DeclarationChange{Declaration: d})
		default:
			changes = append(changes, model.Replacing(old, d))
		}
	}
	for key, old := range before {
		switch _, stays := after[key]; {
		case freesName(old):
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

// CheckDeclared refuses a change whose ifDeclared is not so.
func (t *Types) CheckDeclared(ctx context.Context, change relations.Change) error {
	if change.IfDeclared == nil {
		return nil
	}
	if err := t.loadLineages(ctx, change.AssetType); err != nil {
		return err
	}
	key := keyOf(change.Declaration())
	declared := slices.ContainsFunc(append(t.Before.Declarations(), t.stored.assetTypes[change.AssetType]), func(d relations.Declaration) bool { return keyOf(d) == key })
	if declared != *change.IfDeclared {
		return relations.Errorf(relations.ErrRevisionMismatch, "ifDeclared is %t, which is not so of %s", *change.IfDeclared, key.name)
	}
	return nil
}
