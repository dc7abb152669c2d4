package relations

import (
	"fmt"
	"strings"
)

// Query selects entities: those that meet all of its parts. The zero Query selects every one.
type Query struct {
	// Patterns keeps the entities that match any of them. Nil keeps all, and an empty list is refused.
	Patterns []Pattern `json:"patterns,omitzero"`
	// Is keeps those whose entity type or asset type is one of these, or extends one at any depth. An empty list is refused.
	Is []string `json:"is,omitzero"`
	// Filter keeps those whose properties match, as in (&(battery<20)(model=TH-*)).
	Filter string `json:"filter,omitempty"`
	// Text keeps those whose ID or name property has each of its words, whatever the letter case and accents.
	Text string `json:"text,omitempty"`
	// Roots keeps those with nothing above them.
	Roots bool `json:"roots,omitempty"`

	// In keeps what an entity CONTAINS, at any depth, without the entity itself.
	In *Entity `json:"in,omitempty"`
	// Under and Above keep what relations of any type lead to from an entity in that direction, without the entity itself.
	// So what is under a building includes what its gateways manage elsewhere. For a place, use In.
	Under *Entity `json:"under,omitempty"`
	Above *Entity `json:"above,omitempty"`
	// Via limits those two to some relation types, named in either form.
	Via []string `json:"via,omitzero"`

	// From and Path keep what some steps lead to, as in IS_CONTAINED_BY+,IS_MANAGED_BY.
	// A step with + is taken once or more, and one with * any number of times.
	From *Entity `json:"from,omitempty"`
	Path string  `json:"path,omitempty"`

	// Depth, if above 0, keeps what is at most that many relations from In, Under, Above or From.
	Depth int `json:"depth,omitempty"`
}

// Pattern matches entities. An empty field matches anything.
type Pattern struct {
	Type string `json:"entityType,omitempty"`
	ID   string `json:"entityId,omitempty"`
}

// ParsePattern reads TYPE/ID, in which either part may be a lone *.
func ParsePattern(text string) (Pattern, error) {
	entityType, id, _ := strings.Cut(text, "/")
	if entityType == "" || id == "" {
		return Pattern{}, Errorf(ErrInvalid, "%s is not a pattern: write TYPE/*, */ID, */* or TYPE/ID", quote(text))
	}
	var pattern Pattern
	if entityType != "*" {
		pattern.Type = entityType
	}
	if id != "*" {
		pattern.ID = id
	}
	return pattern.Normalize()
}

// Normalize checks the pattern, and returns it with its type in upper case.
func (p Pattern) Normalize() (Pattern, error) {
	err := normalizeOptionalType("entityType", &p.Type)
	if err == nil && p.ID != "" {
		err = checkText("entityId", p.ID, maxEntityIDBytes)
	}
	return p, err
}

// Match is an entity that a [Query] selects.
type Match struct {
	Record
	// Distance is the fewest relations between it and the query's In, Under, Above or From, if there is one.
	Distance *int `json:"distance,omitempty"`
}

// Transition is what a [Notice] says.
type Transition string

// The transitions of a watched set.
const (
	// Appeared and Disappeared are entering and leaving the set, for any reason.
	Appeared    Transition = "appeared"
	Disappeared Transition = "disappeared"
	// Modified is a change to a member's record.
	Modified Transition = "modified"
	// Synced ends a batch: the notices so far add up to the set at this revision. It is the only point to resume from.
	Synced Transition = "synced"
)

// Notice is one line of a watch. One that is Disappeared has only the entity, and one that is Synced not even that.
type Notice struct {
	Change   Transition `json:"change"`
	Revision int64      `json:"revision"`
	Record
}

// String returns the revision, the transition and the record, if there is one.
func (n Notice) String() string {
	if n.Change == Synced {
		return fmt.Sprint(n.Revision, " ", n.Change)
	}
	return fmt.Sprint(n.Revision, " ", n.Change, " ", n.Record)
}
