package relations

import "encoding/json"

// DiffKind is what a [Difference] says.
type DiffKind string

// The kinds of difference between two states of a tenant.
const (
	// DiffAdded and DiffRemoved are an entity that exists in only one of them.
	DiffAdded   DiffKind = "added"
	DiffRemoved DiffKind = "removed"
	// DiffMoved is an entity that has one container in place of another.
	DiffMoved DiffKind = "moved"
	// DiffRenamed is an entity that had another name, or that another has been merged into.
	DiffRenamed DiffKind = "renamed"
	// DiffModified is an entity or a relation with other properties, or an entity with another asset type.
	DiffModified DiffKind = "modified"
	// DiffLinked and DiffUnlinked are a relation that exists in only one of them, and that no other difference accounts for.
	DiffLinked   DiffKind = "linked"
	DiffUnlinked DiffKind = "unlinked"
)

// Difference is one way in which a later state of a tenant differs from an earlier one. It is about an entity or else a relation.
// What is removed or unlinked has its earlier names, and all else its later ones.
type Difference struct {
	Change DiffKind `json:"change"`
	Entity

	SourceType   string `json:"sourceType,omitempty"`
	SourceID     string `json:"sourceId,omitempty"`
	RelationType string `json:"relationType,omitempty"`
	TargetType   string `json:"targetType,omitempty"`
	TargetID     string `json:"targetId,omitempty"`

	// From and To are the containers of a move, or the names of a rename.
	// A removed entity has its container in From, and an added one in To, if it has any.
	From *Entity `json:"from,omitempty"`
	To   *Entity `json:"to,omitempty"`

	// AssetType and Properties have only what has been modified.
	AssetType  *ValueChange           `json:"assetType,omitempty"`
	Properties map[string]ValueChange `json:"properties,omitempty"`
}

// Link returns the relation that the difference is about. It is zero for one about an entity.
func (d Difference) Link() Link {
	return Link{Source: Entity{Type: d.SourceType, ID: d.SourceID}, Type: d.RelationType, Target: Entity{Type: d.TargetType, ID: d.TargetID}}
}

// ValueChange is a JSON value as it was and as it is. One that is absent is null.
type ValueChange struct {
	Old json.RawMessage `json:"old"`
	New json.RawMessage `json:"new"`
}
