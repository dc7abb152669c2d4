package reference

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// schemas is those that the model understands, each with its meaning.
var schemas = map[string]func(object) bool{
	`{}`:                       func(object) bool { return true },
	`{"required":["battery"]}`: func(o object) bool { _, has := o["battery"]; return has },
	`{"maxProperties":2}`:      func(o object) bool { return len(o) <= 2 },
}

func (t Tenant) declare(d relations.Declaration) error {
	if d.AssetType != "" {
		d.Extends = keptUnlessGiven(t.AssetTypes[d.AssetType].Extends, d.Extends)
		t.AssetTypes[d.AssetType] = d
		return nil
	}
	name := cmp.Or(d.Passive, d.Alias)
	_, isType := t.Rules[name]
	if t.Passives[d.RelationType] != "" || isType || slices.Contains(slices.Collect(maps.Values(t.Passives)), name) ||
		cmp.Or(t.Passives[name], d.RelationType) != d.RelationType {
		return relations.ErrConflict
	}
	if name != "" {
		t.Passives[name] = d.RelationType
	}
	if d.Alias == "" {
		d.Between = keptUnlessGiven(t.Rules[d.RelationType].Between, d.Between)
		t.Rules[d.RelationType] = d
	}
	return nil
}

func keptUnlessGiven[T comparable](old, given []T) (list []T) {
	if given == nil {
		return old
	}
	for _, item := range given {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// inherited returns all that a type extends, which includes the type itself only if it is on a loop.
func (t Tenant) inherited(name string) map[string]bool {
	found := map[string]bool{}
	for range len(t.AssetTypes) {
		for subtype, d := range t.AssetTypes {
			for _, supertype := range d.Extends {
				if subtype == name || found[subtype] {
					found[supertype] = true
				}
			}
		}
	}
	return found
}

func (t Tenant) isOrExtends(name, supertype string) bool {
	return name == supertype || t.inherited(name)[supertype]
}

// Is reports whether an entity has a label.
func (t Tenant) Is(entity relations.Entity, label string) bool {
	return t.isOrExtends(entity.Type, label) || t.isOrExtends(t.Records[entity].AssetType, label)
}

func (t Tenant) undeclare(d relations.Declaration) error {
	if d.Alias != "" && t.passiveName(t.Passives[d.Alias]) == d.Alias {
		return relations.ErrConflict
	}
	delete(t.AssetTypes, d.AssetType)
	delete(t.Rules, d.RelationType)
	delete(t.Passives, d.Alias)
	return nil
}

func (t Tenant) brokenRules() (err error) {
	sourced, inUse := map[relations.Link]bool{}, map[string]bool{}
	for link := range t.Links {
		rule := t.Rules[link.Type]
		joins := func(pair [2]string) bool { return t.Is(link.Source, pair[0]) && t.Is(link.Target, pair[1]) }
		if t.Passives[link.Type] != "" || rule.Between != nil && !slices.ContainsFunc(rule.Between, joins) {
			err = errors.Join(err, relations.ErrConflict)
		}
		arrival := relations.Link{Type: link.Type, Target: link.Target}
		if rule.SingleSource && sourced[arrival] {
			err = errors.Join(err, relations.ErrSeveralSources)
		}
		sourced[arrival], inUse[link.Type] = true, true
	}
	for relationType := range inUse {
		if (t.Rules[relationType].Acyclic || relationType == relations.Contains) && t.Links.hasLoop(relationType) {
			err = errors.Join(err, relations.ErrLoop)
		}
	}
	return errors.Join(err, t.brokenAssetTypes())
}

func (t Tenant) brokenAssetTypes() (err error) {
	for name, d := range t.AssetTypes {
		if t.inherited(name)[name] {
			err = errors.Join(err, relations.ErrConflict)
		}
		for _, record := range t.Records {
			if holds := schemas[string(d.Schema)]; holds != nil && t.isOrExtends(cmp.Or(record.AssetType, record.Type), name) && !holds(decode(record.Properties)) {
				err = errors.Join(err, relations.ErrSchemaViolation, relations.ErrConflict) // Which one depends on whether the record or the schema is new.
			}
		}
	}
	return err
}

// Declarations returns them all, by kind and name.
func (t Tenant) Declarations() (all []relations.Declaration) {
	for _, name := range slices.Sorted(maps.Keys(t.Passives)) {
		if active := t.Passives[name]; t.passiveName(active) != name {
			all = append(all, relations.Declaration{RelationType: active, Alias: name})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.AssetTypes)) {
		all = append(all, t.AssetTypes[name])
	}
	for _, name := range slices.Sorted(maps.Keys(t.Rules)) {
		all = append(all, t.Rules[name])
	}
	return all
}
