// Package lease knows which clients are there, and ends the leases of those that are not.
//
// Silence is blamed on a client only while a ping could have got through. To know that, replicas
// send pulses along the very way that pings take, and all judgements are made as of the last one.
package lease

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/tenantstore"
)

// Options is what [Leases] works with.
type Options struct {
	Store   *leasestore.Store
	Tenants *tenantstore.Store
	Graph   *engine.Graph
	Log     *slog.Logger
	// Timeout is how long a client may be silent.
	Timeout time.Duration
	// SendPulse has some replica call [Leases.Pulse], by way of NATS.
	SendPulse func(context.Context) error
}

// Leases is every tenant's clients and leases. They move on only while some replica calls Run. It is safe for concurrent use.
type Leases struct {
	Options
	warnings *guard.Throttle
	pings    *guard.Batcher[pingBatch]
	// clientsChanged says that a client has come or gone.
	clientsChanged guard.Signal

	mu sync.Mutex
	// tenants has those with clients or leases, as the last sweep found them.
	tenants map[string]leasestore.Summary
	// surveys has what the last whole sweep of each tenant with leases has learned.
	surveys map[string]leasestore.Survey
}

// New returns the leases in a store.
func New(options Options) *Leases {
	return &Leases{
		Options: options, warnings: guard.NewThrottle(options.Log), clientsChanged: guard.NewSignal(),
		pings: guard.NewBatcher(newPingBatch), surveys: map[string]leasestore.Survey{},
	}
}

// Run stores pings, sends pulses and sweeps until ctx ends.
func (l *Leases) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { l.storePings(ctx) })

	// Pulses have a goroutine of their own, or a slow sweep would look like an outage. An instance with no clients sends none.
	var inUse atomic.Bool
	firstUse := guard.NewSignal()
	running.Go(func() { l.sendPulses(ctx, &inUse, firstUse) })

	scheduler := guard.NewScheduler(sweepWorkers)
	defer scheduler.Wait()
	warn := func(err error) {
		if err != nil && inUse.Load() && ctx.Err() == nil && !isPutOff(err) {
			l.warnings.Warn("cannot sweep leases; it will be tried again", "error", err)
		}
	}
	guard.Repeat(ctx, l.clientsChanged, func() time.Duration {
		start := time.Now()
		used, err := l.startSweep(ctx, scheduler, warn)
		warn(err)
		if err == nil && !inUse.Swap(used) && used {
			firstUse.Send()
		}
		// A stream of hellos must not keep it sweeping all the time.
		guard.Pause(ctx, nil, min(4*time.Since(start), l.pulseInterval()/2))
		return l.pulseInterval()
	})
}
