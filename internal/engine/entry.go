package engine

import (
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
)

// entry is a tenant's place in the cache.
type entry struct {
	cache  *cache
	tenant string

	// copy is nil while the tenant is not in memory.
	copy atomic.Pointer[tenantCopy]
	// farBehind is set while the copy waits for a refresh to catch it up.
	farBehind atomic.Bool
	// recordsWanted is set once a read has needed more than links. Until then records are not worth their memory.
	recordsWanted atomic.Bool
	// catchingUp is held by the one read that is bringing the copy up to date.
	catchingUp chan struct{}
	demand     indexDemand

	// The rest is guarded by cache.mu.
	lastRead time.Time
	usage    usage
	// refreshed is there while a refresh runs, and is closed when it ends.
	refreshed                            chan struct{}
	linksRetry, recordsRetry, indexRetry retry
}

// tenantCopy is a tenant in memory.
type tenantCopy struct {
	feed *memory.Feed
	// asked is the start of a query whose latest version the feed has reached.
	asked time.Time
}

// current returns a state that is proven to be no older than a read, or nil. Either Postgres was
// asked about it after the read arrived, or it has the very version that the read was told.
func (c *tenantCopy) current(told model.Version, arrived time.Time) *memory.Tenant {
	if c.asked.After(arrived) {
		return c.feed.Latest()
	}
	// A later state would not do. After a restore, it may belong to the future that was lost.
	if state := c.feed.At(told.Revision, briefUndo); state != nil && state.Version() == told {
		return state
	}
	return nil
}

const (
	retryAfterFailure = time.Second
	// What did not fit is tried again after this, and twice as long each time.
	minRetryAfterNoRoom = spareAfter
	maxRetryAfterNoRoom = 10 * time.Minute
)

// retry is when a load may next be tried.
type retry struct {
	at   time.Time
	wait time.Duration
}

// postpone follows a load that found no room.
func (r *retry) postpone(now time.Time) {
	r.wait = min(max(2*r.wait, minRetryAfterNoRoom), maxRetryAfterNoRoom)
	r.at = now.Add(r.wait)
}
