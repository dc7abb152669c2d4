package plan

import (
	"errors"

	"github.com/armp/armp/relations"
)

// IsRefusal reports whether an error from a [Draft] concerns one write alone.
// After any other, the store has failed and the draft is of no more use.
func IsRefusal(err error) bool {
	refusal, ok := errors.AsType[*relations.Error](err)
	return ok && refusal.Status < 500
}

// ChangeError is a refusal for which one change is to blame.
type ChangeError struct {
	Position int
	Cause    *relations.Error
}

func blame(position int, err error) error {
	if cause, ok := errors.AsType[*relations.Error](err); ok && IsRefusal(err) {
		return ChangeError{position, cause}
	}
	return err
}

func (r ChangeError) Error() string { return r.Unwrap().Error() }

// Unwrap returns the refusal as a caller sees it.
func (r ChangeError) Unwrap() error {
	return relations.Errorf(r.Cause.Code, "changes[%d]: %s", r.Position, r.Cause.Message)
}
