package wire

import (
	"errors"
	"strings"

	"github.com/armp/armp/relations"
)

// WithoutPosition drops the place in its batch from the refusal of a lone change, whose caller never saw a list of them.
func WithoutPosition(err error) error {
	refusal, ok := errors.AsType[*relations.Error](err)
	if !ok || !strings.HasPrefix(refusal.Message, "changes[0]") {
		return err
	}
	return &relations.Error{Status: refusal.Status, Code: refusal.Code, Message: strings.TrimLeft(strings.TrimPrefix(refusal.Message, "changes[0]"), ":. ")}
}
