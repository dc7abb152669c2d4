package relations

import "encoding/json"

// MaxGeneration is the highest generation of a [Record]: the largest whole number that JavaScript holds exactly.
const MaxGeneration = 1<<53 - 1

// Record is an entity with what is stored about it. An entity that has only
// relations has a RecordRevision of 0, and none of the other fields.
type Record struct {
	Entity
	// Generation starts at 0 and rises by one with each change, unless its publisher names it.
	Generation *int64 `json:"generation,omitempty"`
	// RecordRevision is the tenant's revision that last changed the record.
	RecordRevision int64  `json:"recordRevision,omitempty"`
	AssetType      string `json:"assetType,omitempty"`
	// Properties is a JSON object, with its keys sorted and its numbers as they were written.
	Properties json.RawMessage `json:"properties,omitempty"`
	Lease
}

// String returns TYPE/ID, followed by the properties if there is a record.
func (r Record) String() string {
	if len(r.Properties) == 0 {
		return r.Entity.String()
	}
	return r.Entity.String() + " " + string(r.Properties)
}

// DetailedRelation is a line of an entity's list, with what is stored about that relation.
type DetailedRelation struct {
	Relation
	Properties json.RawMessage `json:"properties,omitempty"`
	// Lifetime is set, in place of Properties, in a list over a [Period].
	Lifetime
}
