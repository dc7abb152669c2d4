package main

import (
	"context"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// measureGets reads records with requests that are encoded beforehand, as relation-gets are, and then through the Go client.
func (b *bench) measureGets(ctx context.Context) error {
	rs, e, err := b.startLarge(ctx)
	if err != nil {
		return err
	}
	defer rs.stop()
	// One endpoint of each room is enough to reach all over the tenant.
	var endpoints []estate.Place
	for _, room := range e.Places(estate.Room) {
		endpoints = append(endpoints, load.Pick(room.Children()))
	}
	clients := map[*replica.Replica]*client.Client{}
	for _, build := range b.builds() {
		c, err := rs[build].Client(e.Tenant)
		if err != nil {
			return err
		}
		clients[rs[build]] = c
	}

	for _, way := range []struct {
		name   string
		callOf func(*replica.Replica) load.Call
	}{
		{"Get, 64 in flight", func(r *replica.Replica) load.Call { return r.Records(endpoints) }},
		{"Get through the Go client, 64 in flight", func(r *replica.Replica) load.Call { return clientGets(clients[r], endpoints) }},
	} {
		builds := enterBuilds(rs, func(r *replica.Replica) load.Load { return load.Load{Call: way.callOf(r), InFlight: readsInFlight} })
		if err := b.compare(ctx, way.name, b.round, builds[:]...); err != nil {
			return err
		}
		b.report.Judge(way.name+": rate over the baseline's", ratio(builds[current].rate(), builds[baseline].rate()), report.AtLeast(3))
	}
	return nil
}

// clientGets returns a call that gets the record of one of the places, at random.
func clientGets(c *client.Client, places []estate.Place) load.Call {
	type target struct {
		place  estate.Place
		entity relations.Entity // It takes a hash to make.
	}
	targets := make([]target, len(places))
	for i, place := range places {
		targets[i] = target{place, place.Entity()}
	}
	return func(ctx context.Context, _ int) (load.Check, error) {
		t := load.Pick(targets)
		record, err := c.Get(ctx, t.entity, client.GetOptions{})
		return func() error { return t.place.CheckRecord(record) }, err
	}
}
