package engine

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
)

const (
	// maxIndexes bounds a tenant's indexes, since each adds to the work of every commit.
	maxIndexes = 16
	// An index that has not been used for indexSpareAfter gives way to another, and after indexIdleAfter goes anyway.
	indexSpareAfter = time.Minute
	indexIdleAfter  = 10 * time.Minute
	// maxPercentWithIndex is how full a new index may leave the cache. The rest lets tenants grow, and keep their recent past.
	maxPercentWithIndex = 90
)

var errNoRoomForIndex = errors.New("the index does not fit")

// startIndex builds an index in the background, unless another is being built or it is too soon to try again. A later query asks again.
func (e *entry) startIndex(index memory.Index) {
	c := e.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	current, now := e.copy.Load(), time.Now()
	if current == nil || current.feed.Latest().Tier() != model.Everything || now.Before(e.indexRetry.at) || len(c.indexing) > 0 {
		return
	}
	if !c.makePlaceForIndex(e, current.feed.Latest().Indexes(), index, now) {
		e.demand.settle(index)
		return
	}
	index.Key = strings.Clone(index.Key) // It may be part of a query's text.
	c.indexing <- struct{}{}
	c.running.Go(func() {
		defer func() { <-c.indexing }()
		e.finishIndex(current.feed, index, e.buildIndex(current.feed, index))
	})
}

// makePlaceForIndex reports whether a tenant may have an index that it lacks. A query of the past may ask for one that it has.
func (c *cache) makePlaceForIndex(e *entry, present []memory.Index, wanted memory.Index, now time.Time) bool {
	if i := slices.IndexFunc(present, func(index memory.Index) bool { return index.Key == wanted.Key }); i >= 0 {
		return wanted.Ordered && !present[i].Ordered
	}
	if len(present) < maxIndexes {
		return true
	}
	oldest := slices.MinFunc(present, func(a, b memory.Index) int { return e.demand.lastUsed(a.Key).Compare(e.demand.lastUsed(b.Key)) })
	if now.Sub(e.demand.lastUsed(oldest.Key)) < indexSpareAfter {
		return false
	}
	c.dropIndexes(e, now, func(key string) bool { return key == oldest.Key })
	return true
}

func (e *entry) buildIndex(feed *memory.Feed, index memory.Index) (err error) {
	defer guard.Recover(&err)
	if !feed.AddIndex(index, func(bytes int) bool { return e.cache.reserveForIndex(e, feed, bytes) }) {
		return errNoRoomForIndex
	}
	return nil
}

// reserveForIndex reports whether an index that is being built may hold so many bytes. It takes nothing from a tenant that is in use.
func (c *cache) reserveForIndex(e *entry, feed *memory.Feed, bytes int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	if current := e.copy.Load(); current == nil || current.feed != feed || c.closing.Err() != nil || now.Before(e.indexRetry.at) {
		return false
	}
	needed := bytes - e.usage.newIndex + c.capacity/100*(100-maxPercentWithIndex)
	c.evictSpare(needed, now, e)
	if c.used+needed > c.capacity {
		return false
	}
	next := e.usage
	next.newIndex = bytes
	c.setUsage(e, next)
	return true
}

func (e *entry) finishIndex(feed *memory.Feed, index memory.Index, err error) {
	c, now := e.cache, time.Now()
	e.demand.settle(index)
	c.mu.Lock()
	next := e.usage
	next.newIndex = 0
	c.setUsage(e, next)
	if err == nil {
		e.indexRetry = retry{}
	} else if !now.Before(e.indexRetry.at) {
		e.indexRetry.postpone(now)
	}
	c.mu.Unlock()

	switch {
	case err == nil:
		c.account(e, feed)
		c.log.Debug("indexed a tenant's property", "tenantId", e.tenant, "key", index.Key, "ordered", index.Ordered)
	case errors.Is(err, errNoRoomForIndex):
		c.log.Debug("an index does not fit ARMP_CACHE_SIZE", "tenantId", e.tenant, "key", index.Key)
	default:
		c.warnings.Warn("cannot index a tenant's property", "tenantId", e.tenant, "error", err)
	}
}

// shedIndexes drops all of a tenant's indexes for want of room, and has it go without for a while.
func (c *cache) shedIndexes(e *entry, now time.Time) {
	if e.usage.indexes+e.usage.newIndex > 0 && !now.Before(e.indexRetry.at) {
		e.indexRetry.postpone(now)
	}
	c.dropIndexes(e, now, func(string) bool { return true })
}

func (c *cache) dropIdleIndexes(e *entry, now time.Time) {
	e.demand.forget(now.Add(-indexIdleAfter))
	if e.usage.indexes > 0 {
		c.dropIndexes(e, now, func(key string) bool { return e.demand.lastUsed(key).IsZero() })
	}
}

func (c *cache) dropIndexes(e *entry, now time.Time, drop func(key string) bool) {
	current := e.copy.Load()
	if current == nil {
		return
	}
	next := e.usage
	next.indexes = min(current.feed.DropIndexes(drop), next.indexes) // Any growth is for the commit that caused it to account for.
	if freed := e.usage.indexes - next.indexes; freed > 0 {
		next.present -= freed
		c.setUsage(e, next)
		c.trimPast(e, now, next.past) // Earlier states still hold what was dropped.
	}
}
