package main

import (
	"context"
	"fmt"
	"maps"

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
}

func (b *bench) recordedEstate(ctx context.Context, multiple int) (recorded, error) {
	e := b.sizes.estateOf(multiple)
	instance, err := b.instance(ctx, fmt.Sprint("records", multiple), func(i *replica.Instance) error {
		if err := i.Copy(ctx, e); err != nil {
			return err
		}
		if err := i.CopyRecords(ctx, e); err != nil {
			return err
		}
		return i.CountStatements(ctx)
	})
	return recorded{instance, e}, err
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
