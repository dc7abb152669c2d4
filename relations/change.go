package relations

import "encoding/json"

// Change is one step of a write. It mirrors the JSON of the apply operation.
// [NewLink] and the like fill in the fields that go together.
type Change struct {
	Op Op `json:"op"`

	// A link or unlink has a source, a relation type in either form, and a target.
	// A move may have a relation type, which is CONTAINS by default.
	SourceType   string `json:"sourceType,omitempty"`
	SourceID     string `json:"sourceId,omitempty"`
	RelationType string `json:"relationType,omitempty"`
	TargetType   string `json:"targetType,omitempty"`
	TargetID     string `json:"targetId,omitempty"`

	// A move, delete, rename, put, merge or clear acts on an entity.
	EntityType string `json:"entityType,omitempty"`
	EntityID   string `json:"entityId,omitempty"`
	// IfRecordRevision refuses the batch unless the entity's record was at that revision before it. 0 is no record.
	IfRecordRevision *int64 `json:"ifRecordRevision,omitempty"`

	// A rename has the entity's new name, and a move its new source. Where there are several
	// old sources, FromType, or FromType and FromID, say which to replace.
	ToType   string `json:"toType,omitempty"`
	ToID     string `json:"toId,omitempty"`
	FromType string `json:"fromType,omitempty"`
	FromID   string `json:"fromId,omitempty"`

	// Cascade makes a delete also take each entity whose containers it has all deleted.
	Cascade bool `json:"cascade,omitempty"`
	// Merge lets a rename's new name be in use. That entity then gains the relations and properties that it lacks.
	Merge bool `json:"merge,omitempty"`

	// Generation, on a put, merge or clear, keeps a late message from undoing a newer one.
	Generation *int64 `json:"generation,omitempty"`
	// AssetType names the record's schema. A merge without it keeps the record's, and a put drops it.
	AssetType string `json:"assetType,omitempty"`
	// Properties is a JSON object: the whole for a put or link, and an RFC 7396 patch for
	// a merge. A link without it keeps those that the relation has.
	Properties json.RawMessage `json:"properties,omitempty"`

	// A put with an Owner and a TTL in seconds is leased, and Relations, as they read from its entity, are
	// then all that belong to the lease. A put without them ends any lease, and a merge keeps it. A withdraw has an Owner.
	Owner     string     `json:"owner,omitempty"`
	TTL       *int64     `json:"ttl,omitempty"`
	Relations []Relation `json:"relations,omitempty"`

	// IfDeclared, on a declare, refuses the batch unless that name was declared before it, or was not.
	IfDeclared *bool `json:"ifDeclared,omitempty"`
	// A declare has these, with RelationType or AssetType, as a [Declaration] does.
	Passive      string          `json:"passive,omitempty"`
	Acyclic      bool            `json:"acyclic,omitempty"`
	SingleSource bool            `json:"singleSource,omitempty"`
	Between      [][2]string     `json:"between,omitzero"`
	Alias        string          `json:"alias,omitempty"`
	Extends      []string        `json:"extends,omitzero"`
	Schema       json.RawMessage `json:"schema,omitempty"`
	DisplayName  string          `json:"displayName,omitempty"`
	Description  string          `json:"description,omitempty"`
	UISchema     json.RawMessage `json:"uiSchema,omitempty"`
}

// NewLink returns the change that adds a relation.
func NewLink(source Entity, relationType string, target Entity) Change {
	return Change{
		Op:         OpLink,
		SourceType: source.Type, SourceID: source.ID,
		RelationType: relationType,
		TargetType:   target.Type, TargetID: target.ID,
	}
}

// NewUnlink returns the change that removes a relation.
func NewUnlink(source Entity, relationType string, target Entity) Change {
	change := NewLink(source, relationType, target)
	change.Op = OpUnlink
	return change
}

// NewMove returns the change that replaces an entity's container.
func NewMove(entity, to Entity) Change {
	return Change{Op: OpMove, EntityType: entity.Type, EntityID: entity.ID, ToType: to.Type, ToID: to.ID}
}

// NewDelete returns the change that removes an entity's relations and its record.
func NewDelete(entity Entity) Change {
	return Change{Op: OpDelete, EntityType: entity.Type, EntityID: entity.ID}
}

// NewRename returns the change that passes an entity's record, relations and membership of datasets to a new name.
func NewRename(entity, to Entity) Change {
	return Change{Op: OpRename, EntityType: entity.Type, EntityID: entity.ID, ToType: to.Type, ToID: to.ID}
}

// NewPut returns the change that replaces an entity's record.
func NewPut(entity Entity, properties json.RawMessage) Change {
	return Change{Op: OpPut, EntityType: entity.Type, EntityID: entity.ID, Properties: properties}
}

// NewMerge returns the change that applies an RFC 7396 patch to an entity's properties.
func NewMerge(entity Entity, patch json.RawMessage) Change {
	return Change{Op: OpMerge, EntityType: entity.Type, EntityID: entity.ID, Properties: patch}
}

// NewClear returns the change that removes an entity's record, and leaves its relations.
func NewClear(entity Entity) Change {
	return Change{Op: OpClear, EntityType: entity.Type, EntityID: entity.ID}
}

// NewDeclare returns the change that makes a declaration, in place of any of the same kind and name.
// Only Extends and Between are kept from that one, if they are nil.
func NewDeclare(d Declaration) Change {
	return Change{
		Op:           OpDeclare,
		RelationType: d.RelationType, Passive: d.Passive, Acyclic: d.Acyclic, SingleSource: d.SingleSource, Between: d.Between,
		Alias:     d.Alias,
		AssetType: d.AssetType, Extends: d.Extends, Schema: d.Schema, DisplayName: d.DisplayName, Description: d.Description, UISchema: d.UISchema,
	}
}

// NewUndeclare returns the change that removes the declaration of d's kind and name.
func NewUndeclare(d Declaration) Change {
	switch d.Kind() {
	case KindAlias:
		return Change{Op: OpUndeclare, Alias: d.Alias}
	case KindAsset:
		return Change{Op: OpUndeclare, AssetType: d.AssetType}
	case KindRelation:
	}
	return Change{Op: OpUndeclare, RelationType: d.RelationType}
}

// Entity returns the entity that a move, delete, rename, put, merge or clear acts on.
func (c Change) Entity() Entity { return Entity{Type: c.EntityType, ID: c.EntityID} }

// Link returns the link that a link or move adds, or that an unlink removes, if its type is in the active form.
func (c Change) Link() Link {
	if c.Op == OpMove {
		return Link{Source: Entity{Type: c.ToType, ID: c.ToID}, Type: c.RelationType, Target: c.Entity()}
	}
	return Link{
		Source: Entity{Type: c.SourceType, ID: c.SourceID},
		Type:   c.RelationType,
		Target: Entity{Type: c.TargetType, ID: c.TargetID},
	}
}

// Declaration returns what a declare makes, or an undeclare names.
func (c Change) Declaration() Declaration {
	return Declaration{
		RelationType: c.RelationType, Passive: c.Passive, Acyclic: c.Acyclic, SingleSource: c.SingleSource, Between: c.Between,
		Alias:     c.Alias,
		AssetType: c.AssetType, Extends: c.Extends, Schema: c.Schema, DisplayName: c.DisplayName, Description: c.Description, UISchema: c.UISchema,
	}
}
