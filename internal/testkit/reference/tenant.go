package reference

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Tenant is all that a tenant holds at one revision. The zero value has never been written to.
type Tenant struct {
	Revision   int64
	Links      Graph
	Properties map[relations.Link]json.RawMessage
	Records    map[relations.Entity]relations.Record
	Rules      map[string]relations.Declaration
	// Passives has the type of each passive name that is or was declared.
	Passives map[string]string
	// AssetTypes has those that are declared. A schema is a key of schemas.
	AssetTypes map[string]relations.Declaration
	// Renames has the net renames of the write that led here, sorted by old name.
	Renames []model.Rename
}

func copyOf[M ~map[K]V, K comparable, V any](m M) M {
	clone := M{}
	maps.Copy(clone, m)
	return clone
}

func (t Tenant) clone() Tenant {
	return Tenant{t.Revision, copyOf(t.Links), copyOf(t.Properties), copyOf(t.Records), copyOf(t.Rules), copyOf(t.Passives), copyOf(t.AssetTypes), t.Renames}
}

// Apply returns the tenant after a batch. A refusal holds the code of each rule that the batch breaks.
func (t Tenant) Apply(changes []relations.Change) (Tenant, error) {
	next, named := t.clone(), map[relations.Entity]bool{}
	names := t.identities()
	var refusal error
	for _, change := range changes {
		if want := change.IfRecordRevision; want != nil && *want != t.Records[change.Entity()].RecordRevision {
			refusal = errors.Join(refusal, relations.ErrRevisionMismatch)
		}
		if change.Generation != nil && change.Op != relations.OpClear {
			named[change.Entity()] = true
		}
		if change.Op == relations.OpRename {
			refusal = errors.Join(refusal, next.rename(change, names, named))
		}
		refusal = errors.Join(refusal, next.take(next.resolve(change)))
		maps.DeleteFunc(next.Properties, func(link relations.Link, text json.RawMessage) bool { return !next.Links[link] || string(text) == "{}" })
	}
	if refusal = errors.Join(refusal, next.brokenRules()); refusal != nil {
		return t, refusal
	}

	for entity, record := range next.Records {
		old, had := t.Records[entity]
		record.RecordRevision = t.Revision + 1
		if had && sameContent(old, record) && (!named[entity] || *old.Generation >= *record.Generation) {
			record = old
		} else if had {
			record.Generation = new(max(*record.Generation, *old.Generation+1))
		}
		next.Records[entity] = record
	}
	if !reflect.DeepEqual(t.clone(), next) {
		next.Revision++
		next.Renames = names.renames(next)
	}
	return next, nil
}

// Form reads a relation type's name.
func (t Tenant) Form(name string) (relationType string, direction relations.Direction) {
	for active, passive := range passiveNames {
		if passive == name {
			return active, relations.Up
		}
	}
	if active, inverse := strings.CutPrefix(name, "INVERSE_OF_"); inverse {
		return active, relations.Up
	}
	if active := t.Passives[name]; active != "" {
		return active, relations.Up
	}
	return name, relations.Down
}

func (t Tenant) resolve(c relations.Change) relations.Change {
	if active, direction := t.Form(c.RelationType); direction == relations.Up && c.Op != relations.OpDeclare && c.Op != relations.OpUndeclare {
		c.RelationType, c.SourceType, c.SourceID, c.TargetType, c.TargetID = active, c.TargetType, c.TargetID, c.SourceType, c.SourceID
	}
	return c
}

func (t Tenant) take(change relations.Change) error {
	switch change.Op {
	case relations.OpLink:
		t.Links[change.Link()] = true
		if change.Properties != nil {
			t.Properties[change.Link()] = encode(decode(change.Properties))
		}
	case relations.OpUnlink:
		delete(t.Links, change.Link())
	case relations.OpMove:
		return t.Links.move(change)
	case relations.OpDelete:
		for entity := range t.Links.delete(change) {
			delete(t.Records, entity)
		}
	case relations.OpDeclare:
		return t.declare(change.Declaration())
	case relations.OpUndeclare:
		return t.undeclare(change.Declaration())
	case relations.OpPut, relations.OpMerge, relations.OpClear:
		return t.rewrite(change)
	case relations.OpRename: // It bears on the whole batch, so Apply has made it.
	case relations.OpWithdraw: // No record here is leased.
	}
	return nil
}

func (t Tenant) rewrite(change relations.Change) error {
	old, had := t.Records[change.Entity()]
	if had && change.Generation != nil && *change.Generation < *old.Generation {
		return relations.ErrOldGeneration
	}
	if change.Op == relations.OpClear {
		delete(t.Records, change.Entity())
		return nil
	}
	record := relations.Record{Entity: change.Entity(), Generation: change.Generation, AssetType: change.AssetType, Properties: encode(decode(change.Properties))}
	if change.Op == relations.OpMerge {
		record.AssetType, record.Properties = cmp.Or(change.AssetType, old.AssetType), encode(patched(decode(old.Properties), decode(change.Properties)))
	}
	switch {
	case !had:
		record.Generation = cmp.Or(record.Generation, new(int64(0)))
	case sameContent(old, record):
		record.Generation = cmp.Or(record.Generation, old.Generation)
	case record.Generation == nil:
		record.Generation = new(*old.Generation + 1)
	case *record.Generation == *old.Generation:
		return relations.ErrSameGeneration
	}
	t.Records[record.Entity] = record
	return nil
}

func sameContent(a, b relations.Record) bool {
	return a.AssetType == b.AssetType && string(a.Properties) == string(b.Properties)
}

type object = map[string]any

func decode(text []byte) object {
	members, decoder := object{}, json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&members) // No text is no members.
	return members
}

func patched(target, patch object) object {
	result := copyOf(target)
	for key, value := range patch {
		result[key] = value
		if inner, ok := value.(object); ok {
			old, _ := target[key].(object)
			result[key] = patched(old, inner)
		} else if value == nil {
			delete(result, key)
		}
	}
	return result
}

// Affected returns the entities that are owed an event when one write turns t into next.
func (t Tenant) Affected(next Tenant) map[relations.Entity]bool {
	affected := t.Links.Affected(next.Links)
	for _, entity := range Entities {
		if t.Tree("", entity) != next.Tree("", entity) {
			affected[entity] = true
		}
	}
	return affected
}
