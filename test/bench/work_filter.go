package main

import (
	"context"
	"fmt"
	"time"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

var flatBatteries = relations.Query{Filter: batteryFilter(flatBattery)}

func flatBatteriesIn(e *estate.Estate) members {
	return batteriesBelow(flatBattery, e.Places(estate.Site)...)
}

// measureFilter runs a filter over a whole tenant, with a warm cache.
func (b *bench) measureFilter(ctx context.Context) error {
	rs, e, err := b.startLarge(ctx)
	if err != nil {
		return err
	}
	defer rs.stop()
	want := flatBatteriesIn(e)
	builds := enterBuilds(rs, func(r *replica.Replica) load.Load {
		return load.Load{InFlight: alone, Call: func(ctx context.Context, _ int) (load.Check, error) {
			found, err := find(ctx, r, e, flatBatteries)
			return func() error { return found.check(want) }, err
		}}
	})
	name := fmt.Sprintf("A filter over %d entities, warm", e.EntityCount())
	if err := b.compare(ctx, name, b.round, builds[:]...); err != nil {
		return err
	}
	b.report.Judge(name+": times as fast as the baseline", ratio(builds[baseline].p50(), builds[current].p50()), report.AtLeast(20))
	return nil
}

// scan is what a filter over a whole tenant cost a fresh replica.
type scan struct {
	took   time.Duration
	growth int64 // From the resident set before, to its peak.
}

// measureUncachedFilter runs the same filter as a tenant does whose records do not fit the cache.
func (b *bench) measureUncachedFilter(ctx context.Context) error {
	var smalls []scan
	larges, err := inTurns(b, b.rounds, func(build build) (scan, error) {
		if build == current {
			small, err := b.scanTenant(ctx, build, 1)
			if err != nil {
				return scan{}, err
			}
			smalls = append(smalls, small)
		}
		return b.scanTenant(ctx, build, 10)
	})
	if err != nil {
		return err
	}
	one := b.noteScan(current, 1, smalls)
	var ten perBuild[scan]
	for _, build := range b.builds() {
		ten[build] = b.noteScan(build, 10, larges[build])
	}
	const name = "A filter over the tenant, cache off"
	b.report.Judge(name+": time over that in a tenth of it", ratio(ten[current].took, one.took), aboutTenfold)
	b.report.Judge(name+": growth in memory, over that in a tenth of it", ratio(ten[current].growth, one.growth), report.AtMost(2))
	b.judgeTime(name+": time", ten[current].took, ten[baseline].took)
	return nil
}

func (b *bench) scanTenant(ctx context.Context, build build, multiple int) (scan, error) {
	tenant, err := b.recordedEstate(ctx, build, multiple)
	if err != nil {
		return scan{}, err
	}
	r, err := tenant.Start(ctx, replica.NoCache)
	if err != nil {
		return scan{}, err
	}
	defer r.Stop()
	idle, began := r.Memory().Now, time.Now()
	found, err := find(ctx, r, tenant.estate, flatBatteries)
	if err != nil {
		return scan{}, err
	}
	s := scan{took: time.Since(began), growth: r.Memory().Peak - idle}
	return s, found.check(flatBatteriesIn(tenant.estate))
}

// noteScan reports the median of each figure, and returns them.
func (b *bench) noteScan(build build, multiple int, rounds []scan) scan {
	s := scan{took: medianOf(rounds, func(s scan) time.Duration { return s.took }), growth: medianOf(rounds, func(s scan) int64 { return s.growth })}
	name := build.label(fmt.Sprintf("A filter over %d entities, cache off", b.sizes.estateOf(multiple).EntityCount()))
	b.report.Measure(name, s.took.Seconds(), "s")
	b.report.Measure(name+": growth in memory", float64(s.growth)/(1<<20), "MiB")
	return s
}
