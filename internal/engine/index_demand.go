package engine

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
)

// An index is built once enough queries have missed it, and have gone through enough nodes for want of it: a share of the tenant, and at least a few.
// So one question, however large, builds none, and neither do look-ups that cost nothing beside the building.
const (
	minQueriesForIndex = 3
	minNodesForIndex   = 2048
	tenantShare        = 16

	// maxTrackedKeys bounds the keys whose demand is counted, and maxKeyBytes each of them.
	maxTrackedKeys, maxKeyBytes = 128, 256
)

// OpenGraph implements [graph.Opener].
func (v *view) OpenGraph(meter *budget.Meter) graph.Graph {
	switch {
	case v.memory == nil:
		return nil
	case v.entry == nil:
		return v.memory.OpenGraph(meter)
	}
	observer := &queryObserver{entry: v.entry, minNodes: max(v.memory.EntityCount()/tenantShare, minNodesForIndex)}
	return v.memory.ObservedGraph(meter, observer.observe)
}

// queryObserver passes on what one query needs.
type queryObserver struct {
	entry    *entry
	minNodes int
	// seen has the indexes for which the query has been counted.
	seen []memory.Index
}

func (o *queryObserver) observe(use memory.Use) {
	first := !slices.Contains(o.seen, use.Index)
	if first {
		if len(o.seen) == maxTrackedKeys || len(use.Key) > maxKeyBytes {
			return
		}
		o.seen = append(o.seen, use.Index)
	}
	if (first || use.Unindexed > 0) && o.entry.demand.note(use, first, o.minNodes, time.Now()) {
		o.entry.startIndex(use.Index)
	}
}

// indexDemand is which properties a tenant's queries have lately used. It is safe for concurrent use.
type indexDemand struct {
	mu   sync.Mutex
	keys map[string]*keyDemand
}

type keyDemand struct {
	lastUsed      time.Time
	values, order misses
}

// misses is what the want of one index has cost.
type misses struct {
	queries, nodes int
}

// note counts a use, and reports whether its index is now worth building.
func (d *indexDemand) note(use memory.Use, newQuery bool, minNodes int, now time.Time) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	key := d.track(use.Key)
	key.lastUsed = now
	if use.Unindexed == 0 {
		return false
	}
	missed := &key.values
	if use.Ordered {
		missed = &key.order
	}
	if newQuery {
		missed.queries++
	}
	missed.nodes += use.Unindexed
	return missed.queries >= minQueriesForIndex && missed.nodes >= minNodes
}

// track returns a key's demand. To make room for a new key, it forgets the one that was used longest ago.
func (d *indexDemand) track(key string) *keyDemand {
	if known := d.keys[key]; known != nil {
		return known
	}
	if d.keys == nil {
		d.keys = map[string]*keyDemand{}
	}
	if len(d.keys) == maxTrackedKeys {
		var oldest string
		var oldestUse *time.Time
		for other, demand := range d.keys {
			if oldestUse == nil || demand.lastUsed.Before(*oldestUse) {
				oldest, oldestUse = other, &demand.lastUsed
			}
		}
		delete(d.keys, oldest)
	}
	fresh := new(keyDemand)
	d.keys[strings.Clone(key)] = fresh // The key may be part of a query's text.
	return fresh
}

// settle starts an index's count anew, once it has been built or refused.
func (d *indexDemand) settle(index memory.Index) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if key := d.keys[index.Key]; key != nil {
		key.values = misses{}
		if index.Ordered {
			key.order = misses{}
		}
	}
}

// lastUsed returns the zero time for a key that has been forgotten.
func (d *indexDemand) lastUsed(key string) (at time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if known := d.keys[key]; known != nil {
		at = known.lastUsed
	}
	return at
}

// forget drops the keys that have not been used since some time.
func (d *indexDemand) forget(since time.Time) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for key, demand := range d.keys {
		if demand.lastUsed.Before(since) {
			delete(d.keys, key)
		}
	}
}
