package graph

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/storage"
)

const (
	// A tenant that has not been read for spareAfter gives way to another, and after idleAfter goes anyway.
	spareAfter = 30 * time.Second
	idleAfter  = 15 * time.Minute
	// entryBytes is what a tenant costs with no graph, so that those left out are bounded too.
	entryBytes = 512
)

// cache holds copies of tenants' graphs, within a limit on their memory.
type cache struct {
	store    *storage.Store
	capacity int
	log      *slog.Logger
	warnings *guard.Throttle
	loading  chan struct{}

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
		if !c.makeRoom(entryBytes, now) {
			return nil
		}
		e = &entry{cache: c, tenant: tenant, turn: make(chan struct{}, 1), bytes: entryBytes}
		c.entries[tenant] = e
		c.used += entryBytes
	}
	e.lastRead = now
	return e
}

// resize reports whether an entry may take that much. Only tenants that are spare make
// way, or two that don't fit together would push each other out for ever.
func (c *cache) resize(e *entry, graphBytes int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	growth := entryBytes + graphBytes - e.bytes
	if c.entries[e.tenant] != e || growth > 0 && !c.makeRoom(growth, time.Now()) || c.entries[e.tenant] != e {
		return false
	}
	e.bytes, c.used = e.bytes+growth, c.used+growth
	return true
}

func (c *cache) makeRoom(bytes int, now time.Time) bool {
	if c.used+bytes <= c.capacity || now.Before(c.noneSpare) {
		return c.used+bytes <= c.capacity
	}
	oldestFirst := slices.SortedFunc(maps.Values(c.entries), func(a, b *entry) int { return a.lastRead.Compare(b.lastRead) })
	for _, e := range oldestFirst {
		// A little more than is needed, so that this sort is not run for every tenant that follows.
		if c.used+bytes <= c.capacity-c.capacity/16 {
			break
		}
		if spareAt := e.lastRead.Add(spareAfter); now.Before(spareAt) {
			c.noneSpare = spareAt
			break
		}
		c.evict(e)
	}
	return c.used+bytes <= c.capacity
}

// evict leaves the entry to the reads that hold it, which can still prove it right.
func (c *cache) evict(e *entry) {
	delete(c.entries, e.tenant)
	c.used -= e.bytes
}

func (c *cache) evictIdle(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, e := range c.entries {
		if now.Sub(e.lastRead) > idleAfter {
			c.evict(e)
		}
	}
}

func (c *cache) evictIdleUntilClosed() {
	guard.Repeat(c.closing, nil, func() time.Duration {
		c.evictIdle(time.Now())
		return time.Minute
	})
}
