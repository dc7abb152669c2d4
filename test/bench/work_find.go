package main

import (
	"context"
	"fmt"
	"time"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureFind(ctx context.Context) error {
	small, err := b.recordedEstate(ctx, 1)
	if err != nil {
		return err
	}
	large, err := b.recordedEstate(ctx, 10)
	if err != nil {
		return err
	}
	if err := b.raceFindsUnder(ctx, small, large); err != nil {
		return err
	}
	return b.compareScans(ctx, small, large)
}

func (b *bench) raceFindsUnder(ctx context.Context, small, large recorded) error {
	inSmall, err := startWarm(ctx, small.Instance, b.cacheSize, small.estate)
	if err != nil {
		return err
	}
	defer inSmall.Stop()
	inLarge, err := startWarm(ctx, large.Instance, b.cacheSize, large.estate)
	if err != nil {
		return err
	}
	defer inLarge.Stop()

	// The large tenant's first buildings are the small one's, with the same IDs and records.
	count := len(small.estate.Places(estate.Building))
	enter := func(name string, r *replica.Replica, entityType string) *entry {
		return &entry{contender: armpAs(name, r), load: findsUnder(r, large.estate.Places(entityType)[:count])}
	}
	base, building := enter("a building, in a tenth of the tenant", inSmall, estate.Building), enter("a building", inLarge, estate.Building)
	floor, site := enter("a floor", inLarge, estate.Floor), enter("a site", inLarge, estate.Site)
	if err := b.race(ctx, "Find under, alone", b.round, base, floor, building, site); err != nil {
		return err
	}
	b.report.Judge("Find under a building: p50 over that in a tenth of the tenant", ratio(building.p50(), base.p50()), report.AtMost(1.5))
	b.report.Judge("Find under a building: p50 over a floor's", ratio(building.p50(), floor.p50()), aboutTenfold)
	b.report.Judge("Find under a site: p50 over a building's", ratio(site.p50(), building.p50()), aboutTenfold)
	return nil
}

// findsUnder takes the places in turn, since a replica keeps its last 64 long walks and a random one would often be there.
func findsUnder(r *replica.Replica, places []estate.Place) load.Load {
	turn := 0
	return load.Load{InFlight: alone, Call: func(ctx context.Context, _ int) (load.Check, error) {
		place := places[turn%len(places)]
		turn++
		found, err := find(ctx, r, place.Estate, lowBatteriesUnder(place))
		return func() error { return found.check(batteriesBelow(lowBattery, place)) }, err
	}}
}

func find(ctx context.Context, r *replica.Replica, e *estate.Estate, query relations.Query) (members, error) {
	c, err := r.Client(e.Tenant)
	if err != nil {
		return nil, err
	}
	found := members{}
	for match, err := range c.Find(ctx, query, client.FindOptions{}) {
		if err != nil {
			return nil, err
		}
		if _, repeated := found[match.Entity]; repeated {
			return nil, fmt.Errorf("%s was found twice", match.Entity)
		}
		found[match.Entity] = string(match.Properties)
	}
	return found, nil
}

// scan is what a filter over a whole tenant cost a fresh replica.
type scan struct {
	took   time.Duration
	growth int64 // From the resident set before, to its peak.
}

func (b *bench) compareScans(ctx context.Context, small, large recorded) error {
	var smalls, larges []scan
	for range b.rounds {
		one, err := scanTenant(ctx, small)
		if err != nil {
			return err
		}
		ten, err := scanTenant(ctx, large)
		if err != nil {
			return err
		}
		smalls, larges = append(smalls, one), append(larges, ten)
	}
	one, ten := b.noteScan(small.estate, smalls), b.noteScan(large.estate, larges)
	b.report.Judge("A filter over the tenant: time over that in a tenth of it", ratio(ten.took, one.took), aboutTenfold)
	b.report.Judge("A filter over the tenant: growth in memory, over that in a tenth of it", ratio(ten.growth, one.growth), report.AtMost(2))
	return nil
}

// scanTenant turns the cache off. The filter has no use for it, and its loading would hide the filter's own memory.
func scanTenant(ctx context.Context, tenant recorded) (scan, error) {
	r, err := tenant.Start(ctx, replica.NoCache)
	if err != nil {
		return scan{}, err
	}
	defer r.Stop()
	idle, began := r.Memory().Now, time.Now()
	found, err := find(ctx, r, tenant.estate, relations.Query{Filter: batteryFilter(flatBattery)})
	if err != nil {
		return scan{}, err
	}
	s := scan{took: time.Since(began), growth: r.Memory().Peak - idle}
	return s, found.check(batteriesBelow(flatBattery, tenant.estate.Places(estate.Site)...))
}

// noteScan reports the median of each figure, and returns them.
func (b *bench) noteScan(e *estate.Estate, rounds []scan) scan {
	s := scan{took: medianOf(rounds, func(s scan) time.Duration { return s.took }), growth: medianOf(rounds, func(s scan) int64 { return s.growth })}
	name := fmt.Sprintf("A filter over %d entities", e.Roots+e.Size())
	b.report.Measure(name, s.took.Seconds(), "s")
	b.report.Measure(name+": growth in memory", float64(s.growth)/(1<<20), "MiB")
	return s
}
