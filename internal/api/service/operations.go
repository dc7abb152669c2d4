package service

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Lane is a kind of request, which a transport admits apart from the other kinds.
type Lane string

// The lanes.
const (
	Reads  Lane = "reads"
	Writes Lane = "writes"
	// Queries may each keep their places for seconds, and so must not take those of the brief reads.
	Queries Lane = "queries"
	// Waits spend their time waiting for something to happen.
	Waits Lane = "waits"
	// Pings must get through whatever else floods the replica, or their clients would be lost.
	Pings Lane = "pings"
)

// Access is what a credential must allow.
type Access int

// The levels of access, each of which includes those before it.
const (
	Read Access = iota + 1
	Write
	// Operate reaches beyond one tenant's contents, so no tenant's credential has it.
	Operate
)

// operation is an armpx operation: JSON in, and JSON out.
type operation struct {
	access Access
	lane   Lane
	// allTenants marks one that is about the whole instance, and ignores the call's tenant.
	allTenants bool
	// ownConnection marks one that uses Postgres other than through the graph, and so must wait its turn.
	ownConnection bool
	run           handler
}

var operations = map[string]operation{
	wire.Apply:     {access: Write, lane: Writes, run: applyHandler()},
	wire.Relations: {access: Read, lane: Reads, run: withJSON((*Service).relationsPage)},
	wire.Get:       {access: Read, lane: Reads, run: withJSON((*Service).get)},
	wire.Types:     {access: Read, lane: Reads, run: withJSON((*Service).typesPage)},
	wire.Find:      {access: Read, lane: Reads, run: withJSON((*Service).find)},
	wire.Query:     {access: Read, lane: Queries, run: withJSON((*Service).query)},
	wire.Watch:     {access: Read, lane: Waits, run: withJSON((*Service).watch)},

	wire.Tree:    {access: Read, lane: Reads, run: typed[wire.TreeRequest, relations.Tree]((*Service).treeOperation)},
	wire.History: {access: Read, lane: Waits, run: withJSON((*Service).history)},
	wire.Diff:    {access: Read, lane: Reads, run: withJSON((*Service).diff)},
	wire.Revert:  {access: Write, lane: Writes, run: withJSON((*Service).revert)},

	wire.TransferPrepare: {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).prepare)},
	wire.TransferPut:     {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).putChunk)},
	wire.TransferGet:     {access: Read, lane: Reads, run: withJSON((*Service).getChunk)},
	wire.TransferReset:   {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).reset)},
	wire.Import:          {access: Write, lane: Writes, run: withJSON((*Service).importFile)},
	wire.Export:          {access: Read, lane: Waits, run: withJSON((*Service).exportFile)},
	wire.Datasets:        {access: Read, lane: Reads, run: withJSON((*Service).datasetsPage)},
	wire.Jobs:            {access: Read, lane: Reads, run: withJSON((*Service).jobsPage)},
	wire.Job:             {access: Read, lane: Waits, run: withJSON((*Service).job)},
	wire.JobCancel:       {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).cancelJob)},

	wire.Hello:         {access: Write, lane: Pings, ownConnection: true, run: withJSON((*Service).hello)},
	wire.Ping:          {access: Write, lane: Pings, run: withJSON((*Service).ping)},
	wire.Goodbye:       {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).goodbye)},
	wire.Pulse:         {access: Operate, lane: Pings, allTenants: true, run: withJSON((*Service).pulse)},
	wire.Clients:       {access: Read, lane: Reads, run: withJSON((*Service).clientsPage)},
	wire.Subscriptions: {access: Read, lane: Reads, run: withJSON((*Service).subscriptionsPage)},
	wire.Services:      {access: Read, lane: Reads, run: withJSON((*Service).servicesPage)},
	wire.Locate:        {access: Read, lane: Reads, run: withJSON((*Service).locate)},

	wire.Republish: {access: Write, lane: Writes, ownConnection: true, run: withJSON((*Service).republish)},
	wire.Status:    {access: Read, lane: Reads, ownConnection: true, run: withJSON((*Service).status)},
	wire.Tenants:   {access: Operate, lane: Reads, allTenants: true, run: withJSON((*Service).tenantsPage)},
	wire.Erase:     {access: Operate, lane: Writes, ownConnection: true, run: withJSON((*Service).erase)},
}

// Operations returns the names of the armpx operations, sorted.
func Operations() []string { return slices.Sorted(maps.Keys(operations)) }

// Has reports whether there is such an operation.
func Has(name string) bool { return operations[name].run.call != nil }

// BodiesOf returns the types whose JSON an operation takes and gives.
func BodiesOf(name string) (request, answer reflect.Type) {
	return operations[name].run.request, operations[name].run.answer
}

// AccessOf returns what an operation needs. One that does not exist needs nothing.
func AccessOf(name string) Access { return operations[name].access }

// LaneOf returns an operation's lane.
func LaneOf(name string) Lane { return cmp.Or(operations[name].lane, Reads) }

// Operate runs the named armpx operation on a body of JSON.
func (s *Service) Operate(ctx context.Context, name string, call Call, body []byte) (answer Answer, err error) {
	err = s.runOperation(ctx, name, call, func(call Call) (err error) {
		answer, err = operations[name].run.call(s, ctx, call, body)
		return err
	})
	return answer, err
}

// runOperation checks a call against the table of operations, and then runs work, in its turn if it must have one.
func (s *Service) runOperation(ctx context.Context, name string, call Call, work func(Call) error) error {
	op, ok := operations[name]
	if !ok {
		return relations.Errorf(relations.ErrUnknownOperation, "there is no operation %.80q; there are %s",
			name, strings.Join(Operations(), ", "))
	}
	if op.allTenants {
		call.Tenant = ""
	} else if err := relations.CheckTenantID(call.Tenant); err != nil {
		return err
	}
	if len(call.Attachment) > 0 && name != wire.TransferPut {
		return relations.Errorf(relations.ErrInvalid, "%s takes no attachment; %s does", name, wire.TransferPut)
	}
	if !op.ownConnection {
		return work(call)
	}
	return s.withConnection(ctx, call, func() error { return work(call) })
}

// withConnection runs work that takes a database connection of its own. Tenants take turns at those.
func (s *Service) withConnection(ctx context.Context, call Call, work func() error) error {
	release, err := s.connections.Enter(ctx, call.Tenant)
	if err != nil {
		return err
	}
	defer release()
	return work()
}
