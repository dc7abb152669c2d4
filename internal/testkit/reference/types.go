package reference

import (
	"cmp"
	"encoding/json"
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
		t.Schemas[d.AssetType] = string(d.Schema)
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
		t.Rules[d.RelationType] = d
	}
	return nil
}

func (t Tenant) undeclare(d relations.Declaration) error {
	if d.Alias != "" && t.passiveName(t.Passives[d.Alias]) == d.Alias {
		return relations.ErrConflict
	}
	delete(t.Schemas, d.AssetType)
	delete(t.Rules, d.RelationType)
	delete(t.Passives, d.Alias)
	return nil
}

func (t Tenant) brokenRules() (err error) {
	for link := range t.Links {
		rule := t.Rules[link.Type]
		if t.Passives[link.Type] != "" {
			err = errors.Join(err, relations.ErrConflict)
		}
		for other := range t.Links {
			if rule.SingleSource && other != link && other.Type == link.Type && other.Target == link.Target {
				err = errors.Join(err, relations.ErrSeveralSources)
			}
		}
		if (rule.Acyclic || link.Type == relations.Contains) && t.Links.hasLoop(link.Type) {
			err = errors.Join(err, relations.ErrLoop)
		}
	}
	for _, record := range t.Records {
		if holds := schemas[t.Schemas[cmp.Or(record.AssetType, record.Type)]]; holds != nil && !holds(decode(record.Properties)) {
			err = errors.Join(err, relations.ErrSchemaViolation, relations.ErrConflict) // Which one depends on whether the record or the schema is new.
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
	for _, name := range slices.Sorted(maps.Keys(t.Schemas)) {
		all = append(all, relations.Declaration{AssetType: name, Schema: json.RawMessage(t.Schemas[name])})
	}
	for _, name := range slices.Sorted(maps.Keys(t.Rules)) {
		all = append(all, t.Rules[name])
	}
	return all
}
