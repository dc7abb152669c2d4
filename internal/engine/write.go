package engine

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/tracing"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// MaxWriteTime bounds a write from its arrival to its commit, however large it is.
const MaxWriteTime = 20 * time.Second

// A write's caller and its commit race to move it on from stateWaiting, and so
// agree on whether it can still be applied.
const (
	stateWaiting int32 = iota
	stateCommitting
	stateAbandoned
)

type pendingWrite struct {
	graphstore.Write
	weight int
	state  atomic.Int32
	answer chan writeAnswer
}

// writeAnswer is what a caller needs of a [graphstore.Outcome]. It leaves the commit out, whose memory is no longer reserved.
type writeAnswer struct {
	result relations.Result
	err    error
}

// Write applies a batch, and returns once that is durable. If ctx ends first, the
// write is never applied, unless the error is a [relations.ErrOutcomeUnknown].
func (g *Graph) Write(ctx context.Context, tenant string, write graphstore.Write) (relations.Result, error) {
	defer tracing.Step(ctx, "commit")()
	ctx, cancel := context.WithTimeout(ctx, MaxWriteTime)
	defer cancel()

	pending := &pendingWrite{Write: write, weight: weight(write), answer: make(chan writeAnswer, 1)}
	pending.Confirm = func() bool {
		// The clock is read too: after a freeze, the context's timer may not have fired yet.
		if deadline, _ := ctx.Deadline(); ctx.Err() != nil || time.Now().After(deadline) {
			return false
		}
		return pending.state.CompareAndSwap(stateWaiting, stateCommitting) || pending.state.Load() == stateCommitting
	}
	g.enqueue(tenant, pending)

	select {
	case a := <-pending.answer:
		return a.result, a.err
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

// Empty is [graphstore.Store.Empty], in its turn among the writes.
func (g *Graph) Empty(ctx context.Context, emptying graphstore.Emptying) (graphstore.Emptied, error) {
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
	if errors.Is(err, relations.ErrOutcomeUnknown) || slices.ContainsFunc(outcomes, func(o graphstore.Outcome) bool { return o.Result.Changed }) {
		g.committed(tenant)
	}
	if err != nil {
		for _, pending := range group {
			pending.answer <- writeAnswer{err: err}
		}
		if errors.Is(err, postgres.ErrUnreachable) {
			g.failWaiting()
		}
		return true
	}
	g.putBack(tenant, group[len(outcomes):])
	for i, outcome := range outcomes {
		group[i].answer <- writeAnswer{outcome.Result, outcome.Err}
	}
	return true
}

// commit returns the outcomes of the first writes in a group, as many as the store had room for.
func (g *Graph) commit(tenant string, group []*pendingWrite) (_ []graphstore.Outcome, err error) {
	defer guard.Recover(&err)
	writes := make([]graphstore.Write, len(group))
	for i, pending := range group {
		writes[i] = pending.Write
	}
	// No one caller's context may cancel what the others share.
	ctx, cancel := context.WithTimeout(g.closing, MaxWriteTime)
	defer cancel()
	return g.store.Commit(ctx, graphstore.Group{
		Tenant: tenant,
		Writes: writes,
		// Large writes that wait for memory must not keep small ones from the connections.
		Idle: func() func() {
			<-g.writers
			return func() { g.writers <- struct{}{} }
		},
		Done: func(outcomes []graphstore.Outcome) { g.record(tenant, outcomes) },
	})
}

// takeGroup takes waiting writes up to the size of the largest batch, which bounds the group's time.
// The store bounds its memory. When there are none, it removes the tenant's queue.
func (g *Graph) takeGroup(tenant string) []*pendingWrite {
	g.mu.Lock()
	defer g.mu.Unlock()
	queue := g.queues[tenant]
	if len(queue) == 0 {
		delete(g.queues, tenant)
		return nil
	}
	taken, size := 1, queue[0].weight
	for taken < len(queue) && size+queue[taken].weight <= relations.MaxChanges {
		size += queue[taken].weight
		taken++
	}
	g.queues[tenant] = slices.Clone(queue[taken:])
	return queue[:taken]
}

// putBack returns writes to the head of their queue, unless their callers have given up meanwhile.
func (g *Graph) putBack(tenant string, writes []*pendingWrite) {
	if len(writes) == 0 {
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.queues[tenant] = slices.DeleteFunc(slices.Concat(writes, g.queues[tenant]), func(pending *pendingWrite) bool {
		return pending.state.Load() == stateAbandoned
	})
}

// weight makes a cascade or a declaration, whose time is unknown, commit alone.
func weight(write graphstore.Write) int {
	changes := max(len(write.Batch.Changes), len(write.Verdicts), 1)
	for _, change := range write.Batch.Changes {
		if change.Cascade || change.Op == relations.OpDeclare {
			return relations.MaxChanges
		}
		changes += len(change.Relations)
	}
	return changes
}

// failWaiting spares every waiting write from finding out in its turn that the database is away.
func (g *Graph) failWaiting() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for tenant, queue := range g.queues {
		for _, pending := range queue {
			pending.answer <- writeAnswer{err: errUnreachable}
		}
		g.queues[tenant] = nil
	}
}
