package main

import (
	"context"
	"fmt"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureFind(ctx context.Context) error {
	small, err := b.recordedEstate(ctx, current, 1)
	if err != nil {
		return err
	}
	inSmall, err := b.startWithRecords(ctx, small)
	if err != nil {
		return err
	}
	defer inSmall.Stop()
	inLarge, large, err := b.startLarge(ctx)
	if err != nil {
		return err
	}
	defer inLarge.stop()

	// The large tenant's first buildings are the small one's, with the same IDs and records.
	count := len(small.estate.Places(estate.Building))
	enter := func(name string, r *replica.Replica, entityType string) *entry {
		return &entry{contender: armpAs(name, r), load: findsUnder(r, large.Places(entityType)[:count])}
	}
	base := enter("a building, in a tenth of the tenant", inSmall, estate.Building)
	floor := enter("a floor", inLarge[current], estate.Floor)
	building := enter("a building", inLarge[current], estate.Building)
	site := enter("a site", inLarge[current], estate.Site)
	earlier := enter("a building, baseline", inLarge[baseline], estate.Building)
	if err := b.compare(ctx, "Find under, alone", b.round, base, floor, building, earlier, site); err != nil {
		return err
	}
	b.report.Judge("Find under a building: times as fast as the baseline", ratio(earlier.p50(), building.p50()), report.AtLeast(10))
	b.report.Judge("Find under a building: p50 over that in a tenth of the tenant", ratio(building.p50(), base.p50()), report.AtMost(1.5))
	b.report.Judge("Find under a building: p50 over a floor's", ratio(building.p50(), floor.p50()), aboutTenfold)
	b.report.Judge("Find under a site: p50 over a building's", ratio(site.p50(), building.p50()), aboutTenfold)
	return nil
}

// findsUnder takes the places in turn, so that no replica can answer from a walk that it has kept.
func findsUnder(r *replica.Replica, places []estate.Place) load.Load {
	queries := make([]relations.Query, len(places))
	for i, place := range places {
		queries[i] = lowBatteriesUnder(place)
	}
	turn := 0
	return load.Load{InFlight: alone, Call: func(ctx context.Context, _ int) (load.Check, error) {
		i := turn % len(places)
		turn++
		found, err := find(ctx, r, places[i].Estate, queries[i])
		return func() error { return found.check(batteriesBelow(lowBattery, places[i])) }, err
	}}
}

// matches is the answer to a find.
type matches []client.Match

func find(ctx context.Context, r *replica.Replica, e *estate.Estate, query relations.Query) (matches, error) {
	c, err := r.Client(e.Tenant)
	if err != nil {
		return nil, err
	}
	var found matches
	for match, err := range c.Find(ctx, query, client.FindOptions{}) {
		if err != nil {
			return nil, err
		}
		found = append(found, match)
	}
	return found, nil
}

func (m matches) check(want members) error {
	found := members{}
	for _, match := range m {
		if _, repeated := found[match.Entity]; repeated {
			return fmt.Errorf("%s was found twice", match.Entity)
		}
		found[match.Entity] = string(match.Properties)
	}
	return found.check(want)
}
