package main

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
)

// A fifth of the endpoints have a charge below lowBattery, and a hundredth one below flatBattery.
const (
	flatBattery = 1
	lowBattery  = 20
	fullBattery = 100
)

// recorded is a tenant in which every entity has a record. Each work leaves its contents as they were.
type recorded struct {
	*replica.Instance
	estate *estate.Estate
	build  build
}

func (b *bench) recordedEstate(ctx context.Context, build build, multiple int) (recorded, error) {
	e := b.sizes.estateOf(multiple)
	instance, err := b.instance(ctx, build, fmt.Sprint("records", multiple), func(i *replica.Instance) error {
		if err := i.Copy(ctx, e); err != nil {
			return err
		}
		if err := i.CopyRecords(ctx, e); err != nil {
			return err
		}
		return i.CountStatements(ctx)
	})
	return recorded{instance, e, build}, err
}

// startWithRecords starts a replica, and waits until it has cached the tenant's links and then its records.
func (b *bench) startWithRecords(ctx context.Context, tenant recorded) (*replica.Replica, error) {
	r, err := startWarm(ctx, tenant.Instance, b.cacheSize, tenant.estate)
	if err != nil || b.cacheSize == replica.NoCache {
		return r, err
	}
	var maxStall time.Duration
	if tenant.build == baseline {
		maxStall = time.Second // The first release never caches records.
	}
	if err := r.WarmRecords(ctx, tenant.estate, maxStall); err != nil {
		r.Stop()
		return nil, err
	}
	return r, nil
}

// startLarge starts a warm replica of each build, for ten times the estate with its records.
func (b *bench) startLarge(ctx context.Context) (replicas, *estate.Estate, error) {
	rs, err := b.startBuilds(func(build build) (*replica.Replica, error) {
		tenant, err := b.recordedEstate(ctx, build, 10)
		if err != nil {
			return nil, err
		}
		return b.startWithRecords(ctx, tenant)
	})
	return rs, b.sizes.estateOf(10), err
}

func batteryFilter(below int) string { return fmt.Sprintf("(battery<%d)", below) }

func lowBatteriesUnder(place estate.Place) relations.Query {
	return relations.Query{Under: new(place.Entity()), Filter: batteryFilter(lowBattery)}
}

// members is a set of entities, with the properties of each.
type members map[relations.Entity]string

// batteriesBelow is the right answer to a [batteryFilter] under some places.
func batteriesBelow(below int, places ...estate.Place) members {
	m := members{}
	for _, place := range places {
		for _, endpoint := range place.Endpoints() {
			if endpoint.Battery() < below {
				m[endpoint.Entity()] = string(endpoint.Properties())
			}
		}
	}
	return m
}

func (m members) check(want members) error {
	if !maps.Equal(m, want) {
		return fmt.Errorf("the set has %d entities, not %d, or other ones: %.300s", len(m), len(want), fmt.Sprint(m))
	}
	return nil
}
