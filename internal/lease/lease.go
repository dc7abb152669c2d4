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

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/guard"
)

// Options is what [Leases] works with.
type Options struct {
	Pool  *pgxpool.Pool
	Graph *graph.Graph
	Log   *slog.Logger
	// Timeout is how long a client may be silent.
	Timeout time.Duration
	// SendPulse has some replica call [Leases.Pulse], by way of NATS.
	SendPulse func(context.Context) error
}

// Leases is every tenant's clients and leases. They move on only while some replica calls Run. It is safe for concurrent use.
type Leases struct {
	Options
	warnings *guard.Throttle
	contacts *guard.Gathering[contacts]
	// changed says that a client has come or gone.
	changed guard.Signal
	// crowded is the tenants that the last sweep found at the limit. Only their hellos pay for a count.
	crowded atomic.Pointer[[]string]
}

// New returns the leases in a database.
func New(options Options) *Leases {
	return &Leases{Options: options, warnings: guard.NewThrottle(options.Log), changed: guard.NewSignal(), contacts: guard.NewGathering(newContacts)}
}

// Run stores pings, pulses and sweeps until ctx ends.
func (l *Leases) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { l.storeContacts(ctx) })

	// Pulses have a goroutine of their own, or a long sweep would pass for an outage. An instance with no clients sends none.
	var inUse atomic.Bool
	begun := guard.NewSignal()
	running.Go(func() { l.sendPulses(ctx, &inUse, begun) })
	guard.Repeat(ctx, l.changed, func() time.Duration {
		start := time.Now()
		used, err := l.inUse(ctx)
		if err == nil && !inUse.Swap(used) && used {
			begun.Send()
		}
		var more bool
		if used {
			more, err = l.Sweep(ctx)
		}
		if err != nil && used && ctx.Err() == nil {
			l.warnings.Warn("cannot sweep leases; it will be tried again", "error", err)
		}
		if more && err == nil {
			return 0
		}
		// A stream of hellos must not keep it sweeping all the time.
		guard.Pause(ctx, nil, min(4*time.Since(start), l.pulseInterval()/2))
		return l.pulseInterval()
	})
}
