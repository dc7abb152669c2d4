package lease

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

// pulseInterval is how often a replica pulses and sweeps.
func (l *Leases) pulseInterval() time.Duration { return min(l.Timeout/15, time.Second) }

// maxGap is the longest time between two pulses that is no outage. A client can lose that much, and still be in time.
func (l *Leases) maxGap() time.Duration { return min(l.Timeout/3, 2500*time.Millisecond) }

// sendPulses warns only of a gap, since a pulse or two go unanswered whenever a replica starts or stops.
func (l *Leases) sendPulses(ctx context.Context, inUse *atomic.Bool, wake guard.Signal) {
	lastWell := time.Now()
	guard.Repeat(ctx, wake, func() time.Duration {
		var err error
		if inUse.Load() {
			attempt, cancel := context.WithTimeout(ctx, l.maxGap())
			defer cancel()
			err = l.SendPulse(attempt)
		}
		if err == nil {
			lastWell = time.Now()
		} else if time.Since(lastWell) > l.maxGap() && ctx.Err() == nil {
			l.warnings.Warn("pulses do not get through; no client is lost and no lease expires until they do", "error", err)
		}
		return l.pulseInterval()
	})
}
