package wire

import (
	"errors"

	"github.com/armp/armp/relations"
)

// Error is the body of a refusal.
type Error struct {
	relations.Error
	// RenamedTo is set for a get of a name that an entity has left.
	RenamedTo relations.Entity `json:"renamedTo,omitzero"`
}

// ErrorOf returns the body of a refusal, with whatever else its cause has to tell.
func ErrorOf(refusal relations.Error, cause error) Error {
	body := Error{Error: refusal}
	if renamed, ok := errors.AsType[*relations.RenamedError](cause); ok {
		body.RenamedTo = renamed.RenamedTo
	}
	return body
}

// Err returns the refusal as a Go error.
func (e Error) Err() error {
	if e.RenamedTo != (relations.Entity{}) {
		return &relations.RenamedError{Refusal: &e.Error, RenamedTo: e.RenamedTo}
	}
	return &e.Error
}
