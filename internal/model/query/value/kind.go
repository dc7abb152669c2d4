package value

import (
	"fmt"
	"iter"
	"strings"
)

// Kind is the type of a [Value].
type Kind uint8

// The kinds of value.
const (
	KindNull Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindList
	KindMap
	KindNode
	KindRelationship
	KindPath
	KindDate
	KindDateTime
	KindDuration
	KindPoint

	kindCount = iota
)

var kindNames = [kindCount]string{
	KindNull:         "null",
	KindBool:         "a boolean",
	KindInt:          "an integer",
	KindFloat:        "a float",
	KindString:       "a string",
	KindList:         "a list",
	KindMap:          "a map",
	KindNode:         "a node",
	KindRelationship: "a relationship",
	KindPath:         "a path",
	KindDate:         "a date",
	KindDateTime:     "a datetime",
	KindDuration:     "a duration",
	KindPoint:        "a point",
}

// String names the kind as a message does, such as "an integer".
func (k Kind) String() string { return kindNames[k] }

// Kinds is a set of kinds: those that an expression may have, or that a function takes.
type Kinds uint16

// The sets of one kind each, and two larger ones. Join them with the operator |.
const (
	Nulls         Kinds = 1 << KindNull
	Booleans      Kinds = 1 << KindBool
	Integers      Kinds = 1 << KindInt
	Floats        Kinds = 1 << KindFloat
	Strings       Kinds = 1 << KindString
	Lists         Kinds = 1 << KindList
	Maps          Kinds = 1 << KindMap
	Nodes         Kinds = 1 << KindNode
	Relationships Kinds = 1 << KindRelationship
	Paths         Kinds = 1 << KindPath
	Dates         Kinds = 1 << KindDate
	DateTimes     Kinds = 1 << KindDateTime
	Durations     Kinds = 1 << KindDuration
	Points        Kinds = 1 << KindPoint

	Numbers       = Integers | Floats
	AnyKind Kinds = 1<<kindCount - 1
)

// KindsOf returns the set of some kinds.
func KindsOf(kinds ...Kind) (set Kinds) {
	for _, kind := range kinds {
		set |= 1 << kind
	}
	return set
}

// Has reports whether a kind is in the set.
func (s Kinds) Has(kind Kind) bool { return s&(1<<kind) != 0 }

func (s Kinds) all() iter.Seq[Kind] {
	return func(yield func(Kind) bool) {
		for kind := range Kind(kindCount) {
			if s.Has(kind) && !yield(kind) {
				return
			}
		}
	}
}

// String names the kinds as a message does, such as "a number or a string". It mentions null only if there is nothing else.
func (s Kinds) String() string {
	if s|Nulls == AnyKind {
		return "any value"
	}
	var names []string
	if s&Numbers == Numbers {
		names, s = append(names, "a number"), s&^Numbers
	}
	for kind := range (s &^ Nulls).all() {
		names = append(names, kind.String())
	}
	switch last := len(names) - 1; last {
	case -1:
		return KindNull.String()
	case 0:
		return names[0]
	default:
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
}

// Error is a fault of the query that a value brings to light, such as a division by zero. Whoever evaluates the expression knows its place.
type Error struct{ Message string }

// Errorf returns an [*Error].
func Errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

func (e *Error) Error() string { return e.Message }
