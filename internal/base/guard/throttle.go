package guard

import (
	"log/slog"
	"sync"
	"time"
)

const (
	minQuiet = 10 * time.Second
	maxQuiet = 10 * time.Minute
)

// Throttle makes a few lines of an outage, rather than one for every request. After a
// line, it holds that message back for ten seconds, and twice as long each time while it keeps coming.
type Throttle struct {
	log *slog.Logger

	mu   sync.Mutex
	seen map[string]*repeats
}

type repeats struct {
	logged, last time.Time
	quiet        time.Duration
	heldBack     int
}

// NewThrottle returns a throttle that writes to log.
func NewThrottle(log *slog.Logger) *Throttle {
	return &Throttle{log: log, seen: map[string]*repeats{}}
}

// Warn logs a message, which must be a constant, with the number of times that it was held back.
func (t *Throttle) Warn(message string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now, r := time.Now(), t.seen[message]
	if r == nil {
		r = new(repeats)
		t.seen[message] = r
	}
	if now.Sub(r.last) >= minQuiet { // It had stopped, so this is news.
		r.quiet = 0
	}
	r.last = now
	if now.Sub(r.logged) < r.quiet {
		r.heldBack++
		return
	}
	if r.heldBack > 0 {
		args = append(args, "repeats", r.heldBack)
	}
	r.logged, r.quiet, r.heldBack = now, min(max(2*r.quiet, minQuiet), maxQuiet), 0
	t.log.Warn(message, args...)
}
