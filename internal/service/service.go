// Package service implements each operation once. Transports only translate.
package service

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/outbox"
	"github.com/armp/armp/internal/strictjson"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// Service answers requests. An error that holds a [*relations.Error] is fit to show
// to the caller, and any other is a bug.
type Service struct {
	graph     *graph.Graph
	publisher *outbox.Publisher
}

// New returns the service of a graph.
func New(g *graph.Graph, publisher *outbox.Publisher) *Service {
	return &Service{graph: g, publisher: publisher}
}

// Call is what a transport knows of any request.
type Call struct {
	Tenant        string
	CorrelationID string
	// MaxBytes is the room that the transport has for the answer.
	MaxBytes int
}

// Answer is an encoded answer, and the revision that it shows.
type Answer struct {
	JSON     []byte
	Revision int64
}

// operation is an armpx operation: JSON in, and JSON out.
type operation struct {
	writes bool
	run    func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error)
}

var operations = map[string]operation{
	wire.Apply:     {writes: true, run: withJSON((*Service).apply)},
	wire.Relations: {run: withJSON((*Service).relationsPage)},
	wire.Republish: {writes: true, run: withJSON((*Service).republish)},
}

// Writes reports whether an operation can change anything.
func Writes(name string) bool { return operations[name].writes }

// Operate runs the named armpx operation.
func (s *Service) Operate(ctx context.Context, name string, call Call, body []byte) (Answer, error) {
	op, ok := operations[name]
	if !ok {
		return Answer{}, relations.Errorf(relations.ErrUnknownOperation, "there is no operation %.80q; there are %s",
			name, strings.Join(slices.Sorted(maps.Keys(operations)), ", "))
	}
	if err := relations.CheckTenantID(call.Tenant); err != nil {
		return Answer{}, err
	}
	return op.run(s, ctx, call, body)
}

func withJSON[In, Out any](
	run func(*Service, context.Context, Call, In) (out Out, revision int64, err error),
) func(*Service, context.Context, Call, []byte) (Answer, error) {
	return func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error) {
		var in In
		if len(bytes.TrimSpace(body)) > 0 {
			if err := strictjson.Unmarshal(body, &in); err != nil {
				return Answer{}, err
			}
		}
		out, revision, err := run(s, ctx, call, in)
		if err != nil {
			return Answer{}, err
		}
		json, err := wire.Marshal(out)
		return Answer{JSON: json, Revision: revision}, err
	}
}

// fitting returns how many of items, from the first, fit in a JSON array of maxBytes.
func fitting[T any](items []T, maxBytes int) (int, error) {
	size := len("[]")
	for i, item := range items {
		json, err := wire.Marshal(item)
		if size += len(json) + len(","); err != nil || size > maxBytes {
			return i, err
		}
	}
	return len(items), nil
}
