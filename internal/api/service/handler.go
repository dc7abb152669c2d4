package service

import (
	"bytes"
	"context"
	"reflect"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// handler is an operation's work, and the Go types of its two bodies.
type handler struct {
	request, answer reflect.Type
	call            func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error)
}

func typed[In, Out any](call func(*Service, context.Context, Call, []byte) (Answer, error)) handler {
	return handler{reflect.TypeFor[In](), reflect.TypeFor[Out](), call}
}

// noRevision is that of an answer that shows none.
const noRevision = 0

// readBody takes an empty body for {}.
func readBody(body []byte, request any) error {
	if len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	return strictjson.Unmarshal(body, request)
}

// operationFunc is an operation, written once for every transport. It also returns the revision that its answer shows.
type operationFunc[In, Out any] = func(*Service, context.Context, Call, In) (out Out, revision int64, err error)

// withJSON adapts an operation to a transport that carries JSON.
func withJSON[In, Out any](run operationFunc[In, Out]) handler {
	return typed[In, Out](func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error) {
		var in In
		if err := readBody(body, &in); err != nil {
			return Answer{}, err
		}
		out, revision, err := run(s, ctx, call, in)
		if err != nil {
			return Answer{}, err
		}
		json, err := wire.Marshal(out)
		if err != nil {
			return Answer{}, err
		}
		if len(json) > call.MaxBytes {
			return Answer{}, relations.Errorf(relations.ErrTooLarge, "the answer is %d bytes, and the NATS server's max_payload leaves room for %d", len(json), call.MaxBytes)
		}
		answer := Answer{JSON: json, Revision: revision}
		if more, ok := any(out).(interface{ complete(*Answer) }); ok {
			more.complete(&answer)
		}
		return answer, nil
	})
}
