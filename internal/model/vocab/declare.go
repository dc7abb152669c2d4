package vocab

import (
	"cmp"

	"github.com/armp/armp/relations"
)

// Declare makes a normalized declaration of a relation type or an alias. A passive name that it replaces stays as an alias,
// and the pairs stay unless it has a list of its own.
func (v Vocabulary) Declare(d relations.Declaration) error {
	if active := v.active[d.RelationType]; active != "" {
		return relations.Errorf(relations.ErrConflict, "%s is a passive name of %s, so it cannot be a type of its own", d.RelationType, active)
	}
	if name := cmp.Or(d.Passive, d.Alias); name != "" {
		if active := v.active[name]; active != "" && active != d.RelationType {
			return relations.Errorf(relations.ErrConflict, "%s is a passive name of %s already", name, active)
		}
		if v.isActive(name) {
			return relations.Errorf(relations.ErrConflict, "%s is a relation type of its own, so it cannot be a passive name", name)
		}
	}
	if d.Between == nil {
		d.Between = v.Between(d.RelationType)
	} else if len(d.Between) == 0 {
		d.Between = nil
	}
	v.add(d)
	if len(v.rules)+len(v.active) > maxNames {
		return relations.Errorf(relations.ErrTooLarge, "a tenant may declare up to %d relation types, passive names and aliases", maxNames)
	}
	pairs := 0
	for _, r := range v.rules {
		pairs += len(r.between)
	}
	if pairs > maxPairs {
		return relations.Errorf(relations.ErrTooLarge, "a tenant's relation types may have up to %d pairs in all", maxPairs)
	}
	return nil
}

func (v Vocabulary) isActive(name string) bool {
	_, declared := v.rules[name]
	for _, active := range v.active {
		declared = declared || active == name
	}
	return declared
}

// Undeclare removes a relation type's declaration, whose passive name stays as an alias, or removes an alias.
func (v Vocabulary) Undeclare(d relations.Declaration) error {
	if d.Kind() == relations.KindRelation {
		delete(v.rules, d.RelationType)
		return nil
	}
	if active := v.active[d.Alias]; v.rules[active].passive == d.Alias {
		return relations.Errorf(relations.ErrConflict, "%s is no alias, but the passive name of %s", d.Alias, active)
	}
	delete(v.active, d.Alias)
	return nil
}
