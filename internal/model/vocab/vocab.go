// Package vocab is the names and rules of one tenant's relation types. It does no I/O.
package vocab

import (
	"cmp"
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// The most relation types and aliases that a tenant may declare, and the most pairs in all of them, since every read needs them all.
const maxNames, maxPairs = 1000, 5000

// Vocabulary is some declarations on top of the built-in types. The zero value has none.
// It is safe for concurrent use until it is changed, so change only a clone.
type Vocabulary struct {
	rules map[string]rules
	// active maps each declared passive name and alias to its type.
	active map[string]string
}

type rules struct {
	passive               string
	acyclic, singleSource bool
	// between is nil if it has no pairs. It is shared, and never changed in place.
	between [][2]string
}

func (r rules) equal(other rules) bool {
	return r.passive == other.passive && r.acyclic == other.acyclic && r.singleSource == other.singleSource && slices.Equal(r.between, other.between)
}

// New takes stored declarations, and passes over those of asset types.
func New(declarations []relations.Declaration) Vocabulary {
	if len(declarations) == 0 {
		return Vocabulary{}
	}
	v := Vocabulary{}.Clone()
	for _, d := range declarations {
		if d.Kind() != relations.KindAsset {
			v.add(d)
		}
	}
	return v
}

func (v Vocabulary) add(d relations.Declaration) {
	if d.Kind() == relations.KindRelation {
		v.rules[d.RelationType] = rules{d.Passive, d.Acyclic, d.SingleSource, d.Between}
	}
	if name := cmp.Or(d.Passive, d.Alias); name != "" {
		v.active[name] = d.RelationType
	}
}

// Clone returns a copy that may be changed.
func (v Vocabulary) Clone() Vocabulary {
	clone := Vocabulary{rules: map[string]rules{}, active: map[string]string{}}
	maps.Copy(clone.rules, v.rules)
	maps.Copy(clone.active, v.active)
	return clone
}

// Equal reports whether two vocabularies have the same declarations.
func (v Vocabulary) Equal(other Vocabulary) bool {
	return maps.EqualFunc(v.rules, other.rules, rules.equal) && maps.Equal(v.active, other.active)
}

// Declarations returns them all, by kind and name.
func (v Vocabulary) Declarations() (all []relations.Declaration) {
	for _, name := range slices.Sorted(maps.Keys(v.active)) {
		if active := v.active[name]; v.rules[active].passive != name {
			all = append(all, relations.Declaration{RelationType: active, Alias: name})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.rules)) {
		r := v.rules[name]
		all = append(all, relations.Declaration{RelationType: name, Passive: r.passive, Acyclic: r.acyclic, SingleSource: r.singleSource, Between: r.between})
	}
	return all
}

// ParseForm is [relations.ParseForm] with the tenant's passive names and aliases.
func (v Vocabulary) ParseForm(name string) (relations.Form, error) {
	form, err := relations.ParseForm(name)
	active, isPassive := v.active[form.Type]
	switch {
	case err != nil || !isPassive:
		return form, err
	case form.Direction == relations.Up:
		return relations.Form{}, relations.Errorf(relations.ErrInvalid, "relationType %s: %s is a passive name already, of %s", form, form.Type, active)
	}
	return relations.Form{Type: active, Direction: relations.Up}, nil
}

// Name returns the name that the tenant's lists and trees show.
func (v Vocabulary) Name(form relations.Form) string {
	if form.Direction == relations.Up {
		if passive := v.rules[form.Type].passive; passive != "" {
			return passive
		}
	}
	return form.String()
}

// IsPassive reports whether the tenant has given a name to the passive form of some type.
func (v Vocabulary) IsPassive(name string) bool { return v.active[name] != "" }

// TypeOf returns the type that has a passive name or alias, if any has.
func (v Vocabulary) TypeOf(passive string) string { return v.active[passive] }

// Acyclic reports whether a loop of one type is refused.
func (v Vocabulary) Acyclic(relationType string) bool {
	return relationType == relations.Contains || v.rules[relationType].acyclic
}

// SingleSource reports whether a target may have only one source of a type.
func (v Vocabulary) SingleSource(relationType string) bool { return v.rules[relationType].singleSource }

// Between returns the pairs of types that a relation type may join, or nil if it may join any.
func (v Vocabulary) Between(relationType string) [][2]string { return v.rules[relationType].between }

// PassiveNames returns the declared passive names and aliases, sorted.
func (v Vocabulary) PassiveNames() []string { return slices.Sorted(maps.Keys(v.active)) }

// AcyclicTypes returns the types that are [Vocabulary.Acyclic], sorted.
func (v Vocabulary) AcyclicTypes() []string { return v.typesThat(v.Acyclic) }

// SingleSourceTypes returns the types that are [Vocabulary.SingleSource], sorted.
func (v Vocabulary) SingleSourceTypes() []string { return v.typesThat(v.SingleSource) }

// RestrictedTypes returns the types that have pairs in [Vocabulary.Between], sorted.
func (v Vocabulary) RestrictedTypes() []string {
	return v.typesThat(func(relationType string) bool { return v.Between(relationType) != nil })
}

func (v Vocabulary) typesThat(have func(relationType string) bool) (types []string) {
	if have(relations.Contains) {
		types = append(types, relations.Contains)
	}
	for name := range v.rules {
		if name != relations.Contains && have(name) {
			types = append(types, name)
		}
	}
	slices.Sort(types)
	return types
}

// Resolve returns a normalized change with its relation type in the active form. It returns a
// declaration, or a change that has no relation type, as it is.
func (v Vocabulary) Resolve(c relations.Change) (relations.Change, error) {
	if c.RelationType == "" || c.Op == relations.OpDeclare || c.Op == relations.OpUndeclare {
		return c, nil
	}
	form, err := v.ParseForm(c.RelationType)
	c.RelationType = form.Type
	// A move has neither end: under either name, it replaces the entity's source.
	if form.Direction == relations.Up {
		c.SourceType, c.SourceID, c.TargetType, c.TargetID = c.TargetType, c.TargetID, c.SourceType, c.SourceID
	}
	return c, err
}
