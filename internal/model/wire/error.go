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
	Suggestion
}

// Suggestion is how to import a table that has no known shape. Its fields are those of a [relations.UnknownShapeError].
type Suggestion struct {
	SuggestedMapping *relations.Mapping `json:"suggestedMapping,omitempty"`
	SuggestedSheet   string             `json:"suggestedSheet,omitempty"`
}

// ErrorOf returns the body of a refusal, with whatever else its cause has to tell.
func ErrorOf(refusal relations.Error, cause error) Error {
	body := Error{Error: refusal}
	if renamed, ok := errors.AsType[*relations.RenamedError](cause); ok {
		body.RenamedTo = renamed.RenamedTo
	}
	if unknown, ok := errors.AsType[*relations.UnknownShapeError](cause); ok {
		body.Suggestion = Suggestion{SuggestedMapping: &unknown.SuggestedMapping, SuggestedSheet: unknown.SuggestedSheet}
	}
	return body
}

// Err returns the refusal as a Go error.
func (e Error) Err() error {
	if e.RenamedTo != (relations.Entity{}) {
		return &relations.RenamedError{Refusal: &e.Error, RenamedTo: e.RenamedTo}
	}
	if e.SuggestedMapping != nil {
		return &relations.UnknownShapeError{Refusal: &e.Error, SuggestedMapping: *e.SuggestedMapping, SuggestedSheet: e.SuggestedSheet}
	}
	return &e.Error
}
