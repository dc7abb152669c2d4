package outbox

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/store/outboxstore"
)

const (
	// pollInterval is how soon work is found that no wake-up announces: a dead replica's.
	pollInterval = 500 * time.Millisecond
	// maxActiveTenants bounds the goroutines. A tenant past it waits for a later poll.
	maxActiveTenants = 4096
	// drainTime is how long a stopping publisher goes on with the tenants that it is serving.
	drainTime = 2 * time.Second

	// Under a stream of writes, a tenant's publisher rests between rounds for a multiple of
	// the last one's time. Changes then share events, and the writes keep most of the processor.
	restFactor = 3
	maxRest    = 750 * time.Millisecond

	minRetryDelay   = 4 * time.Millisecond
	maxBusyDelay    = 250 * time.Millisecond
	maxFailureDelay = time.Second
)

// Options is what a [Publisher] works with.
type Options struct {
	Store  *outboxstore.Store
	Graph  *engine.Graph
	Broker Broker
	Log    *slog.Logger
	// Workers is how many rounds may run at once. Each takes two connections.
	Workers int
}

// Publisher runs rounds for the tenants that have events to send, taking them in turn.
type Publisher struct {
	Options
	fullLimits limits
	workers    chan struct{}
	warnings   *guard.Throttle
	// draining ends when the drain time is up.
	draining context.Context
	endDrain context.CancelFunc

	published, failures atomic.Int64

	mu sync.Mutex
	// active holds the wake-up signal of each tenant that has a goroutine. It is nil once stopped.
	active  map[string]guard.Signal
	running sync.WaitGroup
}

// New returns a publisher, which the caller must Run.
func New(options Options) *Publisher {
	draining, endDrain := context.WithCancel(context.Background())
	return &Publisher{
		Options:    options,
		fullLimits: defaultLimits,
		workers:    make(chan struct{}, options.Workers),
		warnings:   guard.NewThrottle(options.Log),
		draining:   draining,
		endDrain:   endDrain,
		active:     map[string]guard.Signal{},
	}
}

// Run publishes until ctx ends, and then for a moment more if events are pending.
func (p *Publisher) Run(ctx context.Context) {
	guard.Repeat(ctx, nil, func() time.Duration {
		if err := p.Store.EachDue(ctx, p.Wake); err != nil && ctx.Err() == nil {
			p.warnings.Warn("cannot look for unpublished events", "error", err)
		}
		return pollInterval
	})
	p.mu.Lock()
	p.active = nil
	p.mu.Unlock()
	defer p.endDrain()
	defer time.AfterFunc(drainTime, p.endDrain).Stop()
	p.running.Wait()
}

// Wake says that a tenant may have events to send. It only saves waiting for the next poll.
func (p *Publisher) Wake(tenant string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if wake, ok := p.active[tenant]; ok {
		wake.Send()
	} else if p.active != nil && len(p.active) < maxActiveTenants {
		wake := guard.NewSignal()
		p.active[tenant] = wake
		p.running.Go(func() { p.serve(tenant, wake) })
	}
}

// Stats counts this replica's work since it started.
type Stats struct {
	// Published is the events that the broker has confirmed, and Failures the attempts that came to nothing.
	Published, Failures int64
}

// Stats returns the counts so far.
func (p *Publisher) Stats() Stats {
	return Stats{Published: p.published.Load(), Failures: p.failures.Load()}
}

// serve runs a tenant's rounds until it has nothing left to send.
func (p *Publisher) serve(tenant string, wake guard.Signal) {
	t := &tenantPublisher{Publisher: p, tenant: tenant, size: guard.NewStepSize(p.fullLimits.rows)}
	for retryDelay := minRetryDelay; ; {
		select {
		case p.workers <- struct{}{}:
		case <-p.draining.Done():
			return
		}
		repairing, start := t.unconfirmed != nil, time.Now()
		next, err := t.runRound()
		<-p.workers

		var proceed bool
		switch {
		case err != nil:
			p.warnings.Warn("cannot publish events; they stay owed", "tenantId", tenant, "error", err)
			p.failures.Add(1)
			retryDelay = min(2*retryDelay, maxFailureDelay)
			proceed = guard.Pause(p.draining, nil, retryDelay)
			if proceed {
				t.report(err)
			}
		case repairing: // That is no sign that the trouble is over, so the delay stands.
			proceed = true
		case next.busy:
			proceed = guard.Pause(p.draining, nil, min(retryDelay, maxBusyDelay))
			retryDelay = min(2*retryDelay, maxBusyDelay)
		case next.Behind && next.sentAll:
			proceed, retryDelay = guard.Pause(p.draining, nil, min(restFactor*time.Since(start), maxRest)), minRetryDelay
		case next.Behind:
			proceed, retryDelay = true, minRetryDelay
		case next.HasBacklog:
			proceed, retryDelay = guard.Pause(p.draining, wake, next.DueIn), minRetryDelay
		default:
			proceed, retryDelay = !p.retire(tenant, wake), minRetryDelay
		}
		if !proceed {
			return
		}
	}
}

// retire ends a tenant's goroutine, unless it has been woken meanwhile.
func (p *Publisher) retire(tenant string, wake guard.Signal) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	select {
	case <-wake:
		return false
	default:
		delete(p.active, tenant)
		return true
	}
}
