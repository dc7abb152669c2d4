package main

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// Writes elsewhere come at a fixed pace, so that they take as many statements with few watchers as with many.
const writesElsewherePerSecond = 20

// gauge takes a rate while watchers are idle.
type gauge struct {
	name string
	// baseWatchers is the number that the many are compared with.
	baseWatchers int
	goal         report.Goal
	take         func(context.Context) (float64, error)
}

// idleness is a replica whose watchers, of a room each, have nothing to be told.
type idleness struct {
	replica *replica.Replica
	estate  *estate.Estate
	length  time.Duration
	writing bool
}

func (b *bench) weighIdleWatchers(ctx context.Context, e *estate.Estate, r *replica.Replica) error {
	i, many := idleness{replica: r, estate: e, length: b.sizes.idleTime}, b.sizes.idleWatchers
	// The writes have caller 0 to themselves.
	lists := r.Lists(e.Places(estate.Room))
	reads := load.Load{InFlight: readsInFlight - 1, Call: func(ctx context.Context, caller int) (load.Check, error) { return lists(ctx, caller+1) }}
	gauges := []gauge{
		{"statements", 1, report.AtMost(1.5), func(ctx context.Context) (float64, error) { return r.StatementRate(ctx, i.length) }},
		{"relation-gets", 0, report.AtLeast(0.9), func(ctx context.Context) (float64, error) {
			result, err := reads.Run(ctx, i.length)
			return result.Rate, err
		}},
	}
	for _, writing := range []bool{false, true} {
		when := "no writes"
		if i.writing = writing; writing {
			when = fmt.Sprint(writesElsewherePerSecond, " writes a second")
		}
		for _, g := range gauges {
			counts, figures := [2]int{g.baseWatchers, many}, [2][]float64{}
			for turn := range 2 * b.rounds {
				side := (turn + turn/2) % 2 // Each goes first in every other round.
				figure, err := i.gaugeWith(ctx, counts[side], g)
				if err != nil {
					return err
				}
				figures[side] = append(figures[side], figure)
			}
			for side, count := range counts {
				b.report.Measure(fmt.Sprintf("Idle watchers, %s: %s with %d", when, g.name, count), median(figures[side]), "/s")
			}
			b.report.Judge(fmt.Sprintf("%d idle watchers, %s: %s over those with %d", many, when, g.name, g.baseWatchers),
				ratio(median(figures[1]), median(figures[0])), g.goal)
		}
	}
	return nil
}

func (i idleness) gaugeWith(ctx context.Context, count int, g gauge) (figure float64, _ error) {
	c, err := i.replica.Client(i.estate.Tenant)
	if err != nil {
		return 0, err
	}
	err = withWatchers(ctx, c, i.estate.Places(estate.Room)[:count], func(watchers []*watcher) error {
		both, during := errgroup.WithContext(ctx)
		both.Go(func() (err error) {
			figure, err = g.take(during)
			return err
		})
		if i.writing {
			both.Go(func() error { return i.writeElsewhere(during) })
		}
		if err := both.Wait(); err != nil || count == 0 {
			return err
		}
		// A watcher that had stopped listening would have been cheap too.
		_, err := recharging(i.estate, estate.Room).play(ctx, i.replica, watchers[0])
		return err
	})
	return figure, err
}

// writeElsewhere drains a battery in the last room and restores it, over and over. Only
// its place keeps it out of the watchers' sets, since it passes their filter.
func (i idleness) writeElsewhere(ctx context.Context) error {
	rooms := i.estate.Places(estate.Room)
	endpoint := rooms[len(rooms)-1].Endpoints()[0]
	pace := time.NewTicker(time.Second / writesElsewherePerSecond)
	defer pace.Stop()
	for end := time.Now().Add(i.length); time.Now().Before(end) && ctx.Err() == nil; {
		for _, properties := range [][]byte{endpoint.PropertiesWith(-1), endpoint.Properties()} {
			<-pace.C
			if err := i.replica.Write(ctx, 0, i.estate.Tenant, relations.NewPut(endpoint.Entity(), properties)); err != nil {
				return err
			}
		}
	}
	return nil
}
