package main

import (
	"context"
	"fmt"
	"time"

	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// loadCost is what one stage of filling the cache cost a replica.
type loadCost struct {
	took   time.Duration
	growth int64 // Of the resident set.
}

// loadCosts has the cost of a tenant's links, and then that of its records.
type loadCosts struct{ links, records loadCost }

// measureLoading times fresh replicas as they cache ten times the estate.
func (b *bench) measureLoading(ctx context.Context) error {
	if b.cacheSize == replica.NoCache {
		b.report.Notef("Loading was not measured, because the cache is off.")
		return nil
	}
	rounds, err := inTurns(b, b.rounds, func(build build) (loadCosts, error) { return b.loadTenant(ctx, build) })
	if err != nil {
		return err
	}
	e := b.sizes.estateOf(10)
	name := fmt.Sprintf("Loading %d relations", e.Size())
	var took perBuild[time.Duration]
	for _, build := range b.builds() {
		took[build] = b.noteLoad(build.label(name), rounds[build], func(c loadCosts) loadCost { return c.links })
	}
	b.noteLoad(fmt.Sprintf("Loading %d records", e.EntityCount()), rounds[current], func(c loadCosts) loadCost { return c.records })
	b.judgeTime(name+": time", took[current], took[baseline])
	return nil
}

// loadTenant leaves out the baseline's records, which the first release does not cache.
func (b *bench) loadTenant(ctx context.Context, build build) (costs loadCosts, _ error) {
	tenant, err := b.recordedEstate(ctx, build, 10)
	if err != nil {
		return costs, err
	}
	r, err := tenant.Start(ctx, b.cacheSize)
	if err != nil {
		return costs, err
	}
	defer r.Stop()
	costs.links, err = costOf(r, func() error { return r.Warm(ctx, tenant.estate) })
	if err != nil || build == baseline {
		return costs, err
	}
	costs.records, err = costOf(r, func() error { return r.WarmRecords(ctx, tenant.estate, 0) })
	return costs, err
}

func costOf(r *replica.Replica, warm func() error) (loadCost, error) {
	before, began := r.Memory().Now, time.Now()
	err := warm()
	return loadCost{took: time.Since(began), growth: r.Memory().Now - before}, err
}

// noteLoad reports the medians of one stage, and returns that of its time.
func (b *bench) noteLoad(name string, rounds []loadCosts, stage func(loadCosts) loadCost) time.Duration {
	took := medianOf(rounds, func(c loadCosts) time.Duration { return stage(c).took })
	growth := medianOf(rounds, func(c loadCosts) int64 { return stage(c).growth })
	b.report.Measure(name, took.Seconds(), "s")
	b.report.Measure(name+": growth in memory", float64(growth)/(1<<20), "MiB")
	return took
}

// measureRecordMemory compares one replica before and after it caches the records. Sizes vary too little to need rounds.
func (b *bench) measureRecordMemory(ctx context.Context) error {
	if b.cacheSize == replica.NoCache {
		b.report.Notef("The memory for a record was not measured, because the cache is off.")
		return nil
	}
	tenant, err := b.recordedEstate(ctx, current, 10)
	if err != nil {
		return err
	}
	instance, e := *tenant.Instance, tenant.estate
	instance.GCPercent = "10" // So that a collection comes soon.
	r, err := startWarm(ctx, &instance, b.cacheSize, e)
	if err != nil {
		return err
	}
	defer r.Stop()
	before, err := heapUseOf(ctx, r)
	if err != nil {
		return err
	}
	if err := r.WarmRecords(ctx, e, 0); err != nil {
		return err
	}
	after, err := heapUseOf(ctx, r)
	if err != nil {
		return err
	}

	records, json, budget := int64(e.EntityCount()), e.PropertiesSize(), report.AtMost(100)
	b.report.Measure("A record's JSON, on average", ratio(json, records), "bytes")
	b.report.Judge("Bytes a record, beyond its JSON: as the cache counts them", ratio(after.accounted-before.accounted-json, records), budget)
	b.report.Judge("Bytes a record, beyond its JSON: in the live heap", ratio(after.live-before.live-json, records), budget)
	return nil
}

// heapUse is the bytes that the cache counts, and those that the garbage collector finds in use.
type heapUse struct{ accounted, live int64 }

func heapUseOf(ctx context.Context, r *replica.Replica) (heapUse, error) {
	live, err := r.LiveHeap(ctx)
	if err != nil {
		return heapUse{}, err
	}
	accounted, err := r.CachedBytes(ctx)
	return heapUse{accounted: accounted, live: live}, err
}
