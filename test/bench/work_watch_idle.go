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

// idleMetric is a rate that is measured while watchers are idle.
type idleMetric struct {
	name string
	// baseWatchers is the number that the many are compared with.
	baseWatchers int
	// goal is for the ratio to the rate with baseWatchers, and baselineGoal for that to the baseline's.
	goal, baselineGoal report.Goal
	measure            func(idleScenario, context.Context) (float64, error)
}

var idleMetrics = []idleMetric{
	{"statements", 1, report.AtMost(1.5), noHigher, idleScenario.statementRate},
	{"relation-gets", 0, report.AtLeast(0.9), noLower, idleScenario.readRate},
}

// idleScenario is a replica whose watchers, of a room each, have nothing to be told.
type idleScenario struct {
	replica  *replica.Replica
	estate   *estate.Estate
	watchers int
	length   time.Duration
	writing  bool
	// lists is made beforehand, since that takes time.
	lists load.Call
}

func (b *bench) measureIdleWatchers(ctx context.Context) error {
	rs, e, err := b.startLarge(ctx)
	if err != nil {
		return err
	}
	defer rs.stop()
	for _, writing := range []bool{false, true} {
		var scenarios perBuild[idleScenario]
		for _, build := range b.builds() {
			scenarios[build] = idleScenario{
				replica: rs[build], estate: e, watchers: b.sizes.idleWatchers, length: b.sizes.idleTime, writing: writing,
				lists: rs[build].Lists(e.Places(estate.Room)),
			}
		}
		for _, metric := range idleMetrics {
			if err := b.compareIdleWatchers(ctx, scenarios, metric); err != nil {
				return err
			}
		}
	}
	return nil
}

// compareIdleWatchers has three take turns: few watchers, many, and many on the baseline.
func (b *bench) compareIdleWatchers(ctx context.Context, scenarios perBuild[idleScenario], metric idleMetric) error {
	type side struct {
		idleScenario
		build   build
		figures []float64
	}
	few, many := &side{idleScenario: scenarios[current]}, &side{idleScenario: scenarios[current]}
	few.watchers = metric.baseWatchers
	earlier := &side{idleScenario: scenarios[baseline], build: baseline}
	sides := []*side{few, many}
	if earlier.replica != nil {
		sides = append(sides, earlier)
	}
	for round := range b.rounds {
		for _, s := range rotated(sides, round) {
			figure, err := s.run(ctx, metric)
			if err != nil {
				return fmt.Errorf("%s: %w", s.build, err)
			}
			s.figures = append(s.figures, figure)
		}
	}

	when := "no writes"
	if many.writing {
		when = fmt.Sprint(writesElsewherePerSecond, " writes a second")
	}
	for _, s := range sides {
		b.report.Measure(s.build.label(fmt.Sprintf("Idle watchers, %s: %s with %d", when, metric.name, s.watchers)), median(s.figures), "/s")
	}
	name := fmt.Sprintf("%d idle watchers, %s: %s", many.watchers, when, metric.name)
	b.report.Judge(fmt.Sprintf("%s over those with %d", name, few.watchers), ratio(median(many.figures), median(few.figures)), metric.goal)
	b.report.Judge(name+" over the baseline's", ratio(median(many.figures), median(earlier.figures)), metric.baselineGoal)
	return nil
}

func (i idleScenario) statementRate(ctx context.Context) (float64, error) {
	return i.replica.StatementRate(ctx, i.length)
}

func (i idleScenario) readRate(ctx context.Context) (float64, error) {
	// The writes have caller 0 to themselves.
	reads := load.Load{InFlight: readsInFlight - 1, Call: func(ctx context.Context, caller int) (load.Check, error) { return i.lists(ctx, caller+1) }}
	result, err := reads.Run(ctx, i.length)
	return result.Rate, err
}

func (i idleScenario) run(ctx context.Context, metric idleMetric) (figure float64, _ error) {
	c, err := i.replica.Client(i.estate.Tenant)
	if err != nil {
		return 0, err
	}
	err = withWatchers(ctx, c, i.estate.Places(estate.Room)[:i.watchers], func(watchers []*watcher) error {
		both, during := errgroup.WithContext(ctx)
		both.Go(func() (err error) {
			figure, err = metric.measure(i, during)
			return err
		})
		if i.writing {
			both.Go(func() error { return i.writeElsewhere(during) })
		}
		if err := both.Wait(); err != nil || i.watchers == 0 {
			return err
		}
		// A watcher that had stopped listening would have been cheap too.
		_, err := rechargeBattery(i.estate, estate.Room).apply(ctx, i.replica, watchers[0])
		return err
	})
	return figure, err
}

// writeElsewhere drains a battery in the last room and restores it, over and over. Only
// its place keeps it out of the watchers' sets, since it passes their filter.
func (i idleScenario) writeElsewhere(ctx context.Context) error {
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
