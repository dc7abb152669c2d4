package engine

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/store/graphstore"
)

const (
	// A tenant that has not been read for spareAfter gives way to another, and after idleAfter goes anyway.
	spareAfter = 30 * time.Second
	idleAfter  = 15 * time.Minute
	// trimInterval is how often the cache lets go of idle tenants, and of the past of those that are no longer written to.
	trimInterval = 5 * time.Second
	// entryBytes is what a tenant costs with no copy, so that those left out are bounded too.
	entryBytes = 512
)

// cache holds copies of tenants, within a limit on their memory.
//
// Links come first, since every Kaa request needs them. Records have the room that links leave, and the recent past has the rest.
// Indexes are made only in room that is free, and are the first to go.
type cache struct {
	store    *graphstore.Store
	capacity int
	log      *slog.Logger
	warnings *guard.Throttle
	// loading has a place for each refresh at work. Those that load records also need one in loadingRecords, which leaves a place to links.
	loading, loadingRecords chan struct{}
	// indexing has a place for the one index that is being built.
	indexing chan struct{}
	// closing ends the loads, which running awaits.
	closing context.Context
	running *sync.WaitGroup

	hits, misses atomic.Int64

	mu      sync.Mutex
	entries map[string]*entry
	used    int
	// noneSpare is a time before which no tenant can have become spare.
	noneSpare time.Time
}

// usage is the memory that one tenant takes.
type usage struct {
	// present is the latest state, of which records is the part that a copy of only the links would lack, and indexes another part.
	present, records, indexes int
	past                      int
	// These are what a refresh has loaded so far.
	loadingLinks, loadingRecords int
	// newIndex is what an index that is being built takes so far.
	newIndex int
}

func (u usage) total() int {
	return entryBytes + u.present + u.past + u.loadingLinks + u.loadingRecords + u.newIndex
}

// CacheStats is how full the cache is, and how many reads it has answered and passed on.
type CacheStats struct {
	Hits, Misses             int64
	Bytes, Capacity, Tenants int
}

// CacheStats returns the cache's present figures.
func (g *Graph) CacheStats() CacheStats {
	c := g.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	return CacheStats{Hits: c.hits.Load(), Misses: c.misses.Load(), Bytes: c.used, Capacity: c.capacity, Tenants: len(c.entries)}
}

// find returns a tenant's entry, which it makes if there is room.
func (c *cache) find(tenant string, now time.Time) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[tenant]
	if e == nil {
		c.evictSpare(entryBytes, now, nil)
		if c.used+entryBytes > c.capacity && !c.shed(entryBytes, now, nil, true) {
			return nil
		}
		e = &entry{cache: c, tenant: tenant, catchingUp: make(chan struct{}, 1)}
		c.entries[tenant] = e
		c.used += entryBytes
	}
	e.lastRead = now
	return e
}

// peek returns a tenant's entry if it has one, and does not count as a read.
func (c *cache) peek(tenant string) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.entries[tenant]
}

// reserve reports whether a refresh may hold so many bytes of a tier.
func (c *cache) reserve(e *entry, tier model.Tier, bytes int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	next := e.usage
	switch {
	case tier == model.LinksOnly:
		next.loadingLinks = bytes
	case bytes > 0 && time.Now().Before(e.recordsRetry.at): // They have been shed meanwhile.
		return false
	default:
		next.loadingRecords = bytes
	}
	return c.resize(e, next, tier == model.LinksOnly)
}

// install makes a feed the entry's copy in place of what a refresh has reserved, and reports whether it fits.
func (c *cache) install(e *entry, fresh *tenantCopy) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	latest := fresh.feed.Latest()
	if !c.resize(e, usage{present: latest.Size(), records: latest.RecordsSize()}, latest.RecordsSize() == 0) {
		return false
	}
	e.copy.Store(fresh)
	if latest.Tier() == model.Everything {
		e.recordsRetry = retry{}
	}
	return true
}

// account notes that a feed has moved on. If it has outgrown the cache, the entry loses it.
func (c *cache) account(e *entry, feed *memory.Feed) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if current := e.copy.Load(); current == nil || current.feed != feed {
		return
	}
	latest, next := feed.Latest(), e.usage
	next.present, next.records, next.indexes, next.past = latest.Size(), latest.RecordsSize(), latest.IndexesSize(), 0
	if c.resize(e, next, next.records == 0) {
		c.trimPast(e, time.Now(), (c.capacity-c.used)/2) // The other half is left for other tenants.
	} else {
		c.dropOutgrown(e, latest)
	}
}

// dropOutgrown drops a copy that no longer fits. Its links alone may.
func (c *cache) dropOutgrown(e *entry, outgrown *memory.Tenant) {
	if outgrown.Tier() == model.Everything {
		c.dropRecords(e, time.Now())
	}
	c.drop(e)
}

// resize reports whether an entry may take that much. Other tenants' records make way only for links.
func (c *cache) resize(e *entry, next usage, forLinks bool) bool {
	if c.entries[e.tenant] != e {
		return false
	}
	if growth := next.total() - e.usage.total(); growth > 0 && c.used+growth > c.capacity {
		now := time.Now()
		c.evictSpare(growth, now, e)
		if c.used+growth > c.capacity && next.indexes > 0 {
			c.shedIndexes(e, now)
			next.present, next.indexes = next.present-next.indexes, 0
			growth = next.total() - e.usage.total()
		}
		if c.used+growth > c.capacity && !c.shed(growth, now, e, forLinks) {
			return false
		}
	}
	c.setUsage(e, next)
	return true
}

func (c *cache) setUsage(e *entry, next usage) {
	if c.entries[e.tenant] == e {
		c.used += next.total() - e.usage.total()
	}
	e.usage = next
}

// evictSpare makes room out of tenants that are not in use. Two in use that don't fit together would push each other out for ever.
func (c *cache) evictSpare(bytes int, now time.Time, keep *entry) {
	if c.used+bytes <= c.capacity || now.Before(c.noneSpare) {
		return
	}
	for _, e := range slices.SortedFunc(maps.Values(c.entries), func(a, b *entry) int { return a.lastRead.Compare(b.lastRead) }) {
		// A little more than is needed, so that this sort is not run for every tenant that follows.
		if c.used+bytes <= c.capacity-c.capacity/16 {
			return
		}
		if spareAt := e.lastRead.Add(spareAfter); now.Before(spareAt) {
			c.noneSpare = spareAt
			return
		}
		if e != keep {
			c.evict(e)
		}
	}
}

// shed makes room out of other tenants' indexes, then their past, and then if it may out of their records, the largest first. It takes nothing in vain.
func (c *cache) shed(bytes int, now time.Time, keep *entry, recordsToo bool) bool {
	var others []*entry
	available := c.capacity - c.used
	for _, e := range c.entries {
		optional := e.usage.indexes + e.usage.past
		if recordsToo {
			optional += e.usage.records + e.usage.loadingRecords
		}
		if e != keep && optional > 0 {
			others, available = append(others, e), available+optional
		}
	}
	if available < bytes {
		return false
	}
	for _, e := range others {
		if c.used+bytes > c.capacity {
			c.shedIndexes(e, now)
		}
	}
	for _, e := range others {
		c.trimPast(e, now, 0)
	}
	slices.SortFunc(others, func(a, b *entry) int {
		return cmp.Compare(b.usage.records+b.usage.loadingRecords, a.usage.records+a.usage.loadingRecords)
	})
	for i := 0; c.used+bytes > c.capacity; i++ {
		c.dropRecords(others[i], now)
	}
	return true
}

func (c *cache) trimPast(e *entry, now time.Time, room int) {
	next := e.usage
	next.past = 0
	if current := e.copy.Load(); current != nil {
		next.past = current.feed.Trim(now, room)
	}
	c.setUsage(e, next)
}

// dropRecords leaves it to the tenant's next read to load its links alone.
func (c *cache) dropRecords(e *entry, now time.Time) {
	e.recordsRetry.postpone(now)
	next := e.usage
	next.loadingRecords = 0
	c.setUsage(e, next)
	if current := e.copy.Load(); current != nil && current.feed.Latest().Tier() == model.Everything {
		c.drop(e)
	}
	c.warnings.Warn("a tenant's records do not fit ARMP_CACHE_SIZE, and are read from Postgres", "tenantId", e.tenant)
}

// drop leaves the entry's copy to the reads that hold it.
func (c *cache) drop(e *entry) {
	e.copy.Store(nil)
	c.setUsage(e, usage{loadingLinks: e.usage.loadingLinks, loadingRecords: e.usage.loadingRecords, newIndex: e.usage.newIndex})
}

func (c *cache) evict(e *entry) {
	c.used -= e.usage.total()
	delete(c.entries, e.tenant)
	c.drop(e)
}

func (c *cache) trim(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, e := range c.entries {
		if now.Sub(e.lastRead) > idleAfter {
			c.evict(e)
			continue
		}
		c.dropIdleIndexes(e, now)
		if e.usage.past > 0 {
			c.trimPast(e, now, e.usage.past)
		}
	}
}

func (c *cache) trimUntilClosed() {
	guard.Repeat(c.closing, nil, func() time.Duration {
		c.trim(time.Now())
		return trimInterval
	})
}
