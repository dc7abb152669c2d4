package plan

import (
	"errors"
	"fmt"
	"strings"

	"github.com/armp/armp/relations"
)

// IsRefusal reports whether an error from a [Draft] concerns one write alone.
// Any other comes from the store, or from [Memory.Reserve].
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

// maxNamed keeps a message far smaller than the graph can be.
const maxNamed = 100

// nameEntities lists the first few of some entities, of which there are count in all.
func nameEntities(first []relations.Entity, count int, separator string) string {
	var names []string
	for _, entity := range first[:min(len(first), maxNamed)] {
		names = append(names, entity.String())
	}
	if more := count - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, separator)
}
