package guard

import (
	"log/slog"
	"sync"
	"time"
)

const quietPeriod = 10 * time.Second

// Throttle logs each message at most once in ten seconds, so that an outage makes
// a few lines rather than one for every request.
type Throttle struct {
	log *slog.Logger

	mu   sync.Mutex
	seen map[string]*repeats
}

type repeats struct {
	logged time.Time
	since  int
}

// NewThrottle returns a throttle that writes to log.
func NewThrottle(log *slog.Logger) *Throttle {
	return &Throttle{log: log, seen: map[string]*repeats{}}
}

// Warn logs a message, which must be a constant, with the number of times that it was held back.
func (t *Throttle) Warn(message string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	last := t.seen[message]
	if last != nil && time.Since(last.logged) < quietPeriod {
		last.since++
		return
	}
	if last != nil && last.since > 0 {
		args = append(args, "repeats", last.since)
	}
	t.seen[message] = &repeats{logged: time.Now()}
	t.log.Warn(message, args...)
}
