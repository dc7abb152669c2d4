package relations

import "strings"

// The relation types that have a passive name of their own. Any other type X is
// allowed too, and reads INVERSE_OF_X from its target.
const (
	Contains = "CONTAINS"
	Manages  = "MANAGES"
	Supports = "SUPPORTS"
	Controls = "CONTROLS"

	IsContainedBy  = "IS_CONTAINED_BY"
	IsManagedBy    = "IS_MANAGED_BY"
	IsSupportedBy  = "IS_SUPPORTED_BY"
	IsControlledBy = "IS_CONTROLLED_BY"
)

const inversePrefix = "INVERSE_OF_"

var namedTypes = [...]struct{ active, passive string }{
	{Contains, IsContainedBy},
	{Manages, IsManagedBy},
	{Supports, IsSupportedBy},
	{Controls, IsControlledBy},
}

// Direction is the way in which a relation is followed.
type Direction uint8

const (
	// Down leads from a source to its targets, by active forms.
	Down Direction = iota
	// Up leads from a target to its sources, by passive forms.
	Up
)

// Form is a relation type as it reads from one of its ends.
type Form struct {
	// Type is the active name, whichever the direction.
	Type      string
	Direction Direction
}

// ParseForm reads a relation type's active or passive name, in any letter case. It knows only
// the built-in passive names and INVERSE_OF_, so one that a tenant has declared reads as a type of its own.
func ParseForm(name string) (Form, error) {
	folded := foldType(name)
	if active, ok := activeName(folded); ok {
		return Form{Type: active, Direction: Up}, nil
	}
	form := Form{Type: folded}
	if rest, ok := strings.CutPrefix(folded, inversePrefix); ok {
		form = Form{Type: rest, Direction: Up}
	}
	// The bare prefix is refused with or without its last underscore, which a trailing space loses.
	_, passive := activeName(form.Type)
	if passive || folded == inversePrefix || strings.HasPrefix(form.Type+"_", inversePrefix) {
		return Form{}, Errorf(ErrInvalid, "relationType %s: %s must be followed by an active type, as in %[2]sFEEDS", quote(name), inversePrefix)
	}
	if err := checkType("relationType", form.Type, name); err != nil {
		return Form{}, err
	}
	return form, nil
}

func activeName(passive string) (string, bool) {
	for _, named := range namedTypes {
		if named.passive == passive {
			return named.active, true
		}
	}
	return "", false
}

// String returns the name that lists and trees show, unless the tenant has declared another.
func (f Form) String() string {
	if f.Direction == Down {
		return f.Type
	}
	for _, named := range namedTypes {
		if named.active == f.Type {
			return named.passive
		}
	}
	return inversePrefix + f.Type
}
