// Package service implements each operation once. Transports only translate.
package service

import (
	"context"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/workers/jobs"
	"github.com/armp/armp/internal/workers/lease"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/internal/workers/queries"
	"github.com/armp/armp/internal/workers/tenants"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/internal/workers/watch"
)

// Service answers requests. An error that holds a [*relations.Error] is fit to show
// to the caller, and any other is a bug.
type Service struct {
	graph     *engine.Graph
	publisher *outbox.Publisher
	tenants   *tenants.Tenants
	watches   *watch.Hub
	jobs      *jobs.Jobs
	transfers *transfer.Files
	searcher  *search.Searcher
	queries   *queries.Runner
	answers   *guard.Budget
	leases    *lease.Leases
	// waits ends when requests must wait for nothing more.
	waits    context.Context
	endWaits context.CancelFunc
	// connections limits how many operations use Postgres other than through the graph.
	connections *guard.Gate
	// batches is the memory of the decoded writes in hand.
	batches *guard.Budget
}

// Parts is what a [Service] works with.
type Parts struct {
	Graph     *engine.Graph
	Publisher *outbox.Publisher
	Tenants   *tenants.Tenants
	Watches   *watch.Hub
	Searcher  *search.Searcher
	Queries   *queries.Runner
	// Answers is the memory for answers that are on their way out.
	Answers *guard.Budget
	// Connections is how many operations on files, jobs, clients and tenants may use Postgres at once.
	Connections int
	Leases      *lease.Leases
	Jobs        *jobs.Jobs
	Transfers   *transfer.Files
}

// New returns the service of a graph.
func New(parts Parts) *Service {
	waits, endWaits := context.WithCancel(context.Background())
	return &Service{
		leases: parts.Leases, jobs: parts.Jobs, transfers: parts.Transfers, waits: waits, endWaits: endWaits,
		graph: parts.Graph, publisher: parts.Publisher, tenants: parts.Tenants, watches: parts.Watches,
		searcher: parts.Searcher, queries: parts.Queries, answers: parts.Answers, connections: guard.NewGate(max(parts.Connections, 1)),
		batches: guard.NewBudget(decodedBytes),
	}
}

// Hint says that another replica has committed to a tenant. It only saves watches the wait for a poll.
func (s *Service) Hint(tenant string) { s.watches.Wake(tenant) }

// Call is what a transport knows of any request.
type Call struct {
	Tenant        string
	CorrelationID string
	// Caller is who has sent it, if the transport knows. History keeps it.
	Caller string
	// MaxBytes is the room that the transport has for the answer.
	MaxBytes   int
	Attachment []byte
	// ReplyTo is where the caller can be reached later, if it can.
	ReplyTo string
	// CanWait is set by a transport that takes a [LongPoll]. Waited is that poll, when it makes the call again.
	CanWait bool
	Waited  *LongPoll
}

// Answer is an encoded answer, and the revision that it shows.
type Answer struct {
	JSON       []byte
	Revision   int64
	Attachment []byte
	// Accepted is set if the work goes on after the answer, which is a 202.
	Accepted bool
	// Partial is set for a tree that is cut, which is a 206.
	Partial bool
}
