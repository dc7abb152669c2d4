package main

import (
	"context"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// churn is a room that has had one endpoint linked and unlinked many times, and a room with no past.
type churn struct {
	instance       *replica.Instance
	churned, quiet []estate.Place // One room each.
	endpoint       relations.Entity
}

func (b *bench) measureChurn(ctx context.Context) (err error) {
	rooms := b.estate.Places(estate.Room)
	c := churn{churned: rooms[:1], quiet: rooms[1:2], endpoint: relations.Entity{Type: estate.Endpoint, ID: estate.UUID("churned")}}
	link := relations.Link{Source: c.churned[0].Entity(), Type: estate.Contains, Target: c.endpoint}
	c.instance, err = b.instance(ctx, current, "churn", func(i *replica.Instance) error {
		if err := i.Copy(ctx, b.estate); err != nil {
			return err
		}
		return i.Churn(ctx, b.estate.Tenant, link, b.sizes.churnCycles)
	})
	if err != nil {
		return err
	}
	if err := c.instance.MakeDeadRows(ctx, b.estate.Tenant, link, b.sizes.churnCycles); err != nil {
		return err
	}
	b.report.Notef("The churned room has the past rows and the dead rows, made by SQL, of one relation linked and unlinked %d times.", b.sizes.churnCycles)
	if err := b.compareChurn(ctx, c, "cached", b.cacheSize); err != nil {
		return err
	}
	return b.compareChurn(ctx, c, "from Postgres", replica.NoCache)
}

// compareChurn sends one request at a time, since only then is each write of one relation a real change.
func (b *bench) compareChurn(ctx context.Context, c churn, how, cacheSize string) error {
	r, err := startWarm(ctx, c.instance, cacheSize, b.estate)
	if err != nil {
		return err
	}
	defer r.Stop()
	sameEndpoint := func() relations.Entity { return c.endpoint }
	for _, kind := range []struct {
		name           string
		churned, quiet task
	}{
		{"relation-get", listsOf(c.churned, alone), listsOf(c.quiet, alone)},
		{"write", writesIn(c.churned, sameEndpoint, alone), writesIn(c.quiet, newEndpoint, alone)},
	} {
		quiet, churned := kind.quiet.enter(armpAs("armp, another room", r)), kind.churned.enter(armpAs("armp", r))
		name := "A churned room, " + kind.name + ", " + how
		if err := b.alternate(ctx, name, quiet, churned); err != nil {
			return err
		}
		b.report.Judge(name+": p50 over another's", ratio(churned.p50(), quiet.p50()), report.AtMost(1.1))
	}
	return r.AwaitPublished(ctx)
}
