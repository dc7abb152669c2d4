package relations

import (
	"cmp"
	"strings"
)

// Relation is one line of an entity's list: a relation as it reads from that
// entity, and the entity at its other end.
type Relation struct {
	RelationType string `json:"relationType"`
	EntityType   string `json:"entityType"`
	EntityID     string `json:"entityId"`
}

// Entity returns the entity at the other end.
func (r Relation) Entity() Entity { return Entity{Type: r.EntityType, ID: r.EntityID} }

// Compare gives the order of every list: by relation type, entity type and ID, comparing bytes.
func (r Relation) Compare(other Relation) int {
	return cmp.Or(strings.Compare(r.RelationType, other.RelationType), r.Entity().Compare(other.Entity()))
}

// Link is a relation as it is stored: once, in its active form.
type Link struct {
	Source Entity
	Type   string
	Target Entity
}

// String returns SOURCE TYPE TARGET.
func (l Link) String() string { return l.Source.String() + " " + l.Type + " " + l.Target.String() }

// Compare orders links by source, type and target, comparing bytes.
func (l Link) Compare(other Link) int {
	return cmp.Or(l.Source.Compare(other.Source), strings.Compare(l.Type, other.Type), l.Target.Compare(other.Target))
}
