package engine

import (
	"maps"
	"math"
	"runtime/metrics"
	"slices"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

// Each kind of work has a budget of its own, but all of them at their fullest would pass Go's memory limit.
// Only the cache can do with less and lose nothing but speed, so it gives way.
const (
	pressureInterval = 100 * time.Millisecond
	// maxLivePercent is how much of the limit may be in use. The collector needs the rest to work in.
	maxLivePercent = 75
)

// relieveUntilClosed looks at the memory in use once after each collection.
func (c *cache) relieveUntilClosed() {
	samples := []metrics.Sample{
		{Name: "/gc/gomemlimit:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}, {Name: "/gc/cycles/total:gc-cycles"},
	}
	var staleUntil uint64
	guard.Repeat(c.closing, nil, func() time.Duration {
		metrics.Read(samples)
		limit, live, cycles := samples[0].Value.Uint64(), samples[1].Value.Uint64()+samples[2].Value.Uint64(), samples[3].Value.Uint64()
		if limit == math.MaxInt64 {
			return time.Minute
		}
		if allowed := limit / 100 * maxLivePercent; live > allowed && cycles >= staleUntil {
			c.relieve(int(live-allowed), time.Now()) //nolint:gosec // It is less than the process's memory.
			staleUntil = cycles + 2                  // The collection that is running may still count what was let go.
		}
		return pressureInterval
	})
}

// relieve lets go of some bytes, or of all that there are: indexes, the past, then records, and then the tenants that were read longest ago.
func (c *cache) relieve(bytes int, now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	goal := c.used - bytes
	entries := slices.SortedFunc(maps.Values(c.entries), func(a, b *entry) int { return a.lastRead.Compare(b.lastRead) })
	for _, e := range entries {
		if c.used > goal {
			c.shedIndexes(e, now)
		}
	}
	for _, e := range entries {
		c.trimPast(e, now, 0)
	}
	for _, e := range entries {
		if c.used > goal && e.usage.records+e.usage.loadingRecords > 0 {
			c.dropRecords(e, now)
		}
	}
	for _, e := range entries {
		if c.used > goal && e.usage.present > 0 {
			e.linksRetry.postpone(now)
			c.drop(e)
			c.warnings.Warn("the replica is near GOMEMLIMIT, and a tenant is answered from Postgres for a while", "tenantId", e.tenant)
		}
	}
}
