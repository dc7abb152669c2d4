package graph

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/tracing"
	"github.com/armp/armp/relations"
)

// maxWriteTime bounds a write from its arrival to its commit, however large it is.
const maxWriteTime = 20 * time.Second

// A write's caller and its commit race to move it on from stateWaiting, and so
// agree on whether it can still be applied.
const (
	stateWaiting int32 = iota
	stateCommitting
	stateAbandoned
)

type pendingWrite struct {
	storage.Write
	state   atomic.Int32
	outcome chan storage.Outcome
}

// Write applies a batch, and returns once that is durable. If ctx ends first, the
// write is never applied, unless the error is a [relations.ErrOutcomeUnknown].
func (g *Graph) Write(ctx context.Context, tenant string, write storage.Write) (relations.Result, error) {
	defer tracing.Step(ctx, "commit")()
	ctx, cancel := context.WithTimeout(ctx, maxWriteTime)
	defer cancel()

	pending := &pendingWrite{Write: write, outcome: make(chan storage.Outcome, 1)}
	pending.Confirm = func() bool {
		// The clock is read too: after a freeze, the context's timer may not have fired yet.
		if deadline, _ := ctx.Deadline(); ctx.Err() != nil || time.Now().After(deadline) {
			return false
		}
		return pending.state.CompareAndSwap(stateWaiting, stateCommitting) || pending.state.Load() == stateCommitting
	}
	g.enqueue(tenant, pending)

	select {
	case outcome := <-pending.outcome:
		return outcome.Result, outcome.Err
	case <-ctx.Done():
	}
	if pending.state.CompareAndSwap(stateWaiting, stateAbandoned) {
		g.dequeue(tenant, pending)
		return relations.Result{}, relations.Errorf(relations.ErrUnavailable,
			"the database did not take the write in time, and it was not applied")
	}
	return relations.Result{}, relations.Errorf(relations.ErrOutcomeUnknown,
		"the request's time ran out during the commit, so the write may or may not have been applied; it is safe to send it again")
}

// Empty is [storage.Store.Empty], in its turn among the writes.
func (g *Graph) Empty(ctx context.Context, emptying storage.Emptying) (storage.Emptied, error) {
	g.writers <- struct{}{}
	defer func() { <-g.writers }()
	emptied, err := g.store.Empty(ctx, emptying)
	if emptied.Items > 0 {
		g.committed(emptying.Tenant)
	}
	return emptied, err
}

func (g *Graph) enqueue(tenant string, pending *pendingWrite) {
	g.mu.Lock()
	defer g.mu.Unlock()
	queue, running := g.queues[tenant]
	g.queues[tenant] = append(queue, pending)
	if !running {
		g.running.Go(func() {
			for g.commitNext(tenant) {
			}
		})
	}
}

func (g *Graph) dequeue(tenant string, pending *pendingWrite) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if i := slices.Index(g.queues[tenant], pending); i >= 0 {
		g.queues[tenant] = slices.Delete(g.queues[tenant], i, i+1)
	}
}

// commitNext commits one group of a tenant's writes, and reports whether there was
// one. Each tenant holds one connection at most, and queues for it anew each time.
func (g *Graph) commitNext(tenant string) bool {
	g.writers <- struct{}{}
	defer func() { <-g.writers }()
	group := g.takeGroup(tenant)
	if len(group) == 0 {
		return false
	}

	outcomes, err := g.commit(tenant, group)
	if errors.Is(err, relations.ErrOutcomeUnknown) || slices.ContainsFunc(outcomes, func(o storage.Outcome) bool { return o.Result.Changed }) {
		g.committed(tenant)
	}
	for i, pending := range group {
		if err != nil {
			pending.outcome <- storage.Outcome{Err: err}
		} else {
			pending.outcome <- outcomes[i]
		}
	}
	if errors.Is(err, postgres.ErrUnreachable) {
		g.failWaiting()
	}
	return true
}

func (g *Graph) commit(tenant string, group []*pendingWrite) (outcomes []storage.Outcome, err error) {
	defer guard.Recover(&err)
	writes := make([]storage.Write, len(group))
	for i, pending := range group {
		writes[i] = pending.Write
	}
	// No one caller's context may cancel what the others share.
	ctx, cancel := context.WithTimeout(g.closing, maxWriteTime)
	defer cancel()
	outcomes, err = g.store.Commit(ctx, storage.Group{Tenant: tenant, Writes: writes})
	if err == nil {
		g.record(tenant, writes, outcomes)
	}
	return outcomes, err
}

// takeGroup takes waiting writes up to the size of the largest batch. When there are
// none, it retires the tenant's queue.
func (g *Graph) takeGroup(tenant string) []*pendingWrite {
	g.mu.Lock()
	defer g.mu.Unlock()
	queue := g.queues[tenant]
	if len(queue) == 0 {
		delete(g.queues, tenant)
		return nil
	}
	taken, size := 1, weight(queue[0].Write)
	for ; taken < len(queue); taken++ {
		if size += weight(queue[taken].Write); size > relations.MaxChanges {
			break
		}
	}
	g.queues[tenant] = slices.Clone(queue[taken:])
	return queue[:taken]
}

// weight makes a cascade or a declaration, whose cost is unknown, commit alone.
func weight(write storage.Write) int {
	batch := write.Batch
	if slices.ContainsFunc(batch.Changes, func(c relations.Change) bool { return c.Cascade || c.Op == relations.OpDeclare }) {
		return relations.MaxChanges
	}
	return max(len(batch.Changes), len(write.Verdicts), 1)
}

// failWaiting spares every waiting write from finding out in its turn that the database is away.
func (g *Graph) failWaiting() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for tenant, queue := range g.queues {
		for _, pending := range queue {
			pending.outcome <- storage.Outcome{Err: errUnreachable}
		}
		g.queues[tenant] = nil
	}
}
