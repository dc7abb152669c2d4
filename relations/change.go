package relations

import "cmp"

// Op is the kind of a [Change].
type Op string

// The kinds of change.
const (
	OpLink   Op = "link"
	OpUnlink Op = "unlink"
	OpMove   Op = "move"
	OpDelete Op = "delete"
)

// Change is one step of a write. It mirrors the JSON of the apply operation;
// [NewLink], [NewUnlink], [NewMove] and [NewDelete] fill in the fields that go together.
type Change struct {
	Op Op `json:"op"`

	// A link or unlink has a source, a relation type in either form, and a target.
	// A move may have a relation type, which is CONTAINS by default.
	SourceType   string `json:"sourceType,omitempty"`
	SourceID     string `json:"sourceId,omitempty"`
	RelationType string `json:"relationType,omitempty"`
	TargetType   string `json:"targetType,omitempty"`
	TargetID     string `json:"targetId,omitempty"`

	// A move or delete acts on an entity.
	EntityType string `json:"entityType,omitempty"`
	EntityID   string `json:"entityId,omitempty"`

	// A move names the entity's new source. Where there are several old ones,
	// FromType, or FromType and FromID, say which to replace.
	ToType   string `json:"toType,omitempty"`
	ToID     string `json:"toId,omitempty"`
	FromType string `json:"fromType,omitempty"`
	FromID   string `json:"fromId,omitempty"`

	// Cascade makes a delete also take each entity whose containers it has all deleted.
	Cascade bool `json:"cascade,omitempty"`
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

// NewDelete returns the change that removes all of an entity's relations.
func NewDelete(entity Entity) Change {
	return Change{Op: OpDelete, EntityType: entity.Type, EntityID: entity.ID}
}

// Entity returns the entity that a move or delete acts on.
func (c Change) Entity() Entity { return Entity{Type: c.EntityType, ID: c.EntityID} }

// Link returns the link that a normalized link or move adds, or that an unlink removes.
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

func (c Change) normalize() (Change, error) {
	switch c.Op {
	case OpLink, OpUnlink:
		return c.normalizeLink()
	case OpMove:
		return c.normalizeMove()
	case OpDelete:
		return c.normalizeDelete()
	case "":
		return Change{}, Errorf(ErrInvalid, "op is missing: use link, unlink, move or delete")
	}
	return Change{}, Errorf(ErrInvalid, "op %s is unknown: use link, unlink, move or delete", quote(string(c.Op)))
}

func (c Change) normalizeLink() (Change, error) {
	link := c.Link()
	source, sourceErr := link.Source.normalize("sourceType", "sourceId")
	form, formErr := ParseForm(link.Type)
	target, targetErr := link.Target.normalize("targetType", "targetId")
	if err := cmp.Or(c.checkStrayFields(), sourceErr, formErr, targetErr); err != nil {
		return Change{}, err
	}
	if source == target {
		return Change{}, Errorf(ErrInvalid, "%s cannot be related to itself", source)
	}
	if form.Direction == Up {
		source, target = target, source
	}
	normal := NewLink(source, form.Type, target)
	normal.Op = c.Op
	return normal, nil
}

func (c Change) normalizeMove() (Change, error) {
	entity, entityErr := c.Entity().Normalize()
	to, toErr := c.Link().Source.normalize("toType", "toId")
	// Either name of the type will do: a move always replaces the entity's source.
	form, formErr := ParseForm(cmp.Or(c.RelationType, Contains))
	if err := cmp.Or(c.checkStrayFields(), entityErr, toErr, formErr); err != nil {
		return Change{}, err
	}
	if entity == to {
		return Change{}, Errorf(ErrInvalid, "%s cannot be moved into itself", entity)
	}
	normal := NewMove(entity, to)
	normal.RelationType, normal.FromType, normal.FromID = form.Type, foldType(c.FromType), c.FromID

	var err error
	if c.FromType != "" || c.FromID != "" {
		err = checkType("fromType", normal.FromType, c.FromType)
	}
	if err == nil && c.FromID != "" {
		err = checkText("fromId", c.FromID, maxEntityIDBytes)
	}
	return normal, err
}

func (c Change) normalizeDelete() (Change, error) {
	entity, err := c.Entity().Normalize()
	normal := NewDelete(entity)
	normal.Cascade = c.Cascade
	return normal, cmp.Or(c.checkStrayFields(), err)
}

// checkStrayFields refuses a field of another op, which the caller expects to matter.
func (c Change) checkStrayFields() error {
	link, move, del := c.Op == OpLink || c.Op == OpUnlink, c.Op == OpMove, c.Op == OpDelete
	for _, field := range [...]struct {
		name         string
		set, allowed bool
	}{
		{"sourceType", c.SourceType != "", link},
		{"sourceId", c.SourceID != "", link},
		{"relationType", c.RelationType != "", link || move},
		{"targetType", c.TargetType != "", link},
		{"targetId", c.TargetID != "", link},
		{"entityType", c.EntityType != "", move || del},
		{"entityId", c.EntityID != "", move || del},
		{"toType", c.ToType != "", move},
		{"toId", c.ToID != "", move},
		{"fromType", c.FromType != "", move},
		{"fromId", c.FromID != "", move},
		{"cascade", c.Cascade, del},
	} {
		if field.set && !field.allowed {
			return Errorf(ErrInvalid, "%s has no field %s", c.Op, field.name)
		}
	}
	return nil
}
