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
	"github.com/armp/armp/internal/tenants"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// Service answers requests. An error that holds a [*relations.Error] is fit to show
// to the caller, and any other is a bug.
type Service struct {
	graph     *graph.Graph
	publisher *outbox.Publisher
	tenants   *tenants.Tenants
}

// New returns the service of a graph.
func New(g *graph.Graph, publisher *outbox.Publisher, all *tenants.Tenants) *Service {
	return &Service{graph: g, publisher: publisher, tenants: all}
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
	// allTenants marks one that is about the whole instance, and ignores the call's tenant.
	allTenants bool
	run        func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error)
}

var operations = map[string]operation{
	wire.Apply:     {writes: true, run: withJSON((*Service).apply)},
	wire.Relations: {run: withJSON((*Service).relationsPage)},
	wire.Republish: {writes: true, run: withJSON((*Service).republish)},
	wire.Status:    {run: withJSON((*Service).status)},
	wire.Tenants:   {allTenants: true, run: withJSON((*Service).tenantsPage)},
	wire.Erase:     {writes: true, run: withJSON((*Service).erase)},
}

// Operations returns the names of the armpx operations, sorted.
func Operations() []string { return slices.Sorted(maps.Keys(operations)) }

// Has reports whether there is such an operation.
func Has(name string) bool { return operations[name].run != nil }

// Writes reports whether an operation can change anything.
func Writes(name string) bool { return operations[name].writes }

// Operate runs the named armpx operation.
func (s *Service) Operate(ctx context.Context, name string, call Call, body []byte) (Answer, error) {
	op, ok := operations[name]
	if !ok {
		return Answer{}, relations.Errorf(relations.ErrUnknownOperation, "there is no operation %.80q; there are %s",
			name, strings.Join(Operations(), ", "))
	}
	if err := relations.CheckTenantID(call.Tenant); err != nil && !op.allTenants {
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
