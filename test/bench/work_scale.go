package main

import (
	"context"
	"fmt"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureTenfold(ctx context.Context) error {
	instance, tenfold, err := b.tenfoldInstance(ctx)
	if err != nil {
		return err
	}
	return b.compareWithEstate(ctx, "Ten times the estate", report.AtLeast(0.8), instance, tenfold)
}

func (b *bench) tenfoldInstance(ctx context.Context) (*replica.Instance, *estate.Estate, error) {
	tenfold := b.sizes.estateOf(10)
	instance, err := b.instance(ctx, current, "tenfold", func(i *replica.Instance) error { return i.Copy(ctx, tenfold) })
	return instance, tenfold, err
}

// measureSmallTenants gives each tenant one floor, so that its answers are as large as the estate's.
func (b *bench) measureSmallTenants(ctx context.Context) error {
	estates := make([]*estate.Estate, b.sizes.smallTenants)
	for i := range estates {
		estates[i] = &estate.Estate{Tenant: fmt.Sprint("tenant-", i), RootType: estate.Floor, Roots: 1, Children: b.sizes.children}
	}
	instance, err := b.instance(ctx, current, "tenants", func(i *replica.Instance) error { return i.Copy(ctx, estates...) })
	if err != nil {
		return err
	}
	return b.compareWithEstate(ctx, fmt.Sprint(len(estates), " small tenants"), report.AtLeast(0.5), instance, estates...)
}

// compareWithEstate compares reads of other data with those of the main estate, each in its own replica.
func (b *bench) compareWithEstate(ctx context.Context, work string, goal report.Goal, instance *replica.Instance, estates ...*estate.Estate) error {
	usual, err := b.startArmp(ctx, current)
	if err != nil {
		return err
	}
	defer usual.Stop()
	other, err := startWarm(ctx, instance, b.cacheSize, estates...)
	if err != nil {
		return err
	}
	defer other.Stop()

	for _, read := range []struct {
		name, entityType string
		of               func([]estate.Place, int) task
	}{{"relation-get", estate.Room, listsOf}, {"tree-get", estate.Floor, treesOf}} {
		var places []estate.Place
		for _, e := range estates {
			places = append(places, e.Places(read.entityType)...)
		}
		base := read.of(b.estate.Places(read.entityType), readsInFlight).enter(armpAs("armp, the estate", usual))
		scaled := read.of(places, readsInFlight).enter(armpAs("armp", other))
		name := work + ", " + read.name
		if err := b.compare(ctx, name, b.round, base, scaled); err != nil {
			return err
		}
		b.report.Judge(name+": rate over the estate's", ratio(scaled.rate(), base.rate()), goal)
	}
	return nil
}
