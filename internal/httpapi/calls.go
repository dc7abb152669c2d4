package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// operate runs an operation with a request of our own making.
func (x *exchange) operate(name string, request any) (service.Answer, error) {
	body, err := wire.Marshal(request)
	if err != nil {
		return service.Answer{}, err
	}
	return x.server.Service.Operate(x.ctx, name, x.call, body)
}

// forward answers with an operation's answer.
func (x *exchange) forward(name string, request any) error {
	answer, err := x.operate(name, request)
	if err != nil {
		return err
	}
	return x.relay(answer)
}

// ask returns an operation's answer, to be looked into. The request's own will show the revision of the last.
func ask[Out any](x *exchange, name string, request any) (out Out, err error) {
	answer, err := x.operate(name, request)
	if err == nil {
		x.revision = answer.Revision
		err = json.Unmarshal(answer.JSON, &out)
	}
	return out, err
}

// apply writes one change.
func (x *exchange) apply(change relations.Change) (relations.Result, error) {
	result, err := ask[relations.Result](x, wire.Apply, relations.Batch{Changes: []relations.Change{change}})
	return result, wire.WithoutPosition(err)
}

// readAndWrite repeats a read and a write that depends on it, until no other write has come between them.
func (x *exchange) readAndWrite(try func() error) error {
	err := x.repeatOn(relations.ErrRevisionMismatch, try)
	if errors.Is(err, relations.ErrRevisionMismatch) {
		return relations.Errorf(relations.ErrOverloaded, "other writes kept coming first, and nothing was written; try again")
	}
	return err
}

// repeatOn tries again while the refusal has that code, for a few seconds.
func (x *exchange) repeatOn(code relations.Code, try func() error) error {
	ctx, cancel := context.WithTimeout(x.ctx, 3*time.Second)
	defer cancel()
	return guard.Backoff{First: time.Millisecond, Longest: 50 * time.Millisecond}.Retry(ctx, func() (bool, error) {
		err := try()
		return errors.Is(err, code), err
	})
}
