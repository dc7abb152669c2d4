package relations

import (
	"cmp"
	"strings"
)

// Entity is anything that can have relations. The same ID under two types is two entities.
type Entity struct {
	Type string `json:"entityType,omitempty"`
	ID   string `json:"entityId,omitempty"`
}

// ParseEntity reads TYPE/ID, split at the first slash, and normalizes it.
func ParseEntity(text string) (Entity, error) {
	entityType, id, found := strings.Cut(text, "/")
	if !found {
		return Entity{}, Errorf(ErrInvalid, "%s is not an entity: write TYPE/ID, as in ROOM/101", quote(text))
	}
	return Entity{Type: entityType, ID: id}.Normalize()
}

// Normalize checks the entity and returns it as it is stored, with its type in upper case.
func (e Entity) Normalize() (Entity, error) {
	return e.normalize("entityType", "entityId")
}

func (e Entity) normalize(typeField, idField string) (Entity, error) {
	folded := foldType(e.Type)
	if err := checkType(typeField, folded, e.Type); err != nil {
		return Entity{}, err
	}
	if err := checkText(idField, e.ID, maxEntityIDBytes); err != nil {
		return Entity{}, err
	}
	return Entity{Type: folded, ID: e.ID}, nil
}

// String returns TYPE/ID.
func (e Entity) String() string { return e.Type + "/" + e.ID }

// Compare orders entities by type and then ID, comparing bytes.
func (e Entity) Compare(other Entity) int {
	return cmp.Or(strings.Compare(e.Type, other.Type), strings.Compare(e.ID, other.ID))
}
