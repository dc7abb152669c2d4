package httpapi

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// apply writes one change.
func (x *exchange) apply(change relations.Change) (result relations.Result, err error) {
	result, x.revision, err = x.server.Service.Apply(x.ctx, x.call, relations.Batch{Changes: []relations.Change{change}})
	return result, wire.WithoutPosition(err)
}

// readAndWrite repeats a read and a write that depends on it, until no other write has come between them.
func (x *exchange) readAndWrite(try func() error) error {
	err := x.retryOn(relations.ErrRevisionMismatch, try)
	if errors.Is(err, relations.ErrRevisionMismatch) {
		return relations.Errorf(relations.ErrOverloaded, "other writes kept coming first, and nothing was written; try again")
	}
	return err
}

// retryOn tries again while the refusal has that code, for a few seconds.
func (x *exchange) retryOn(code relations.Code, try func() error) error {
	ctx, cancel := context.WithTimeout(x.ctx, 3*time.Second)
	defer cancel()
	return guard.Backoff{First: time.Millisecond, Longest: 50 * time.Millisecond}.Retry(ctx, func() (bool, error) {
		err := try()
		return errors.Is(err, code), err
	})
}
