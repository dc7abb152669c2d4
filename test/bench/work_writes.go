package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureWrites(ctx context.Context) error {
	alternatives, err := b.startAlternatives(ctx)
	if err != nil {
		return err
	}
	rs, err := b.startBuilds(func(build build) (*replica.Replica, error) { return b.startArmp(ctx, build) })
	if err != nil {
		return err
	}
	defer rs.stop()

	rooms := b.estate.Places(estate.Room)
	writes := writesIn(rooms, newEndpoint, writesInFlight)
	plain, builds, peers := writes.enter(alternatives.plain), writes.enterBuilds(rs), writes.enterAll(alternatives.peers)
	var rounds perBuild[[]eventRound]
	for _, build := range b.builds() {
		listener, err := rs[build].Listen()
		if err != nil {
			return err
		}
		defer listener.Close()
		builds[build].afterRound = func(result load.Result) error {
			if err := rs[build].AwaitPublished(ctx); err != nil {
				return err
			}
			lag := time.Since(result.Ended)
			events, bytes, err := listener.Received()
			rounds[build] = append(rounds[build], eventRound{lag: lag, events: events, bytes: bytes})
			return err
		}
	}
	armp := builds[current]
	// Large trees go out once a second, so it takes a longer round to pay for them.
	entries := append([]*entry{plain, armp, builds[baseline]}, peers...)
	if err := b.compare(ctx, "Link or unlink, 32 in flight", 2*b.round, entries...); err != nil {
		return err
	}
	for _, e := range entries {
		if err := b.checkRestored(ctx, e.contender, rooms); err != nil {
			return err
		}
	}

	b.report.Judge("Writes: rate over plain's", ratio(armp.rate(), plain.rate()), report.AtLeast(0.6))
	b.judgeRate("Writes", armp.rate(), builds[baseline].rate())
	for _, build := range b.builds() {
		b.reportEvents(build, rounds[build][1:]) // The first was the warm-up.
	}
	b.judgeAgainstPeers("Writes", armp, peers)
	return nil
}

// checkRestored reads a sample of the rooms, in which an unlink that did nothing would have left an endpoint.
func (b *bench) checkRestored(ctx context.Context, c contender, rooms []estate.Place) error {
	if c.store == nil {
		return nil
	}
	if _, err := listsOf(rooms, readsInFlight)(c.store).Run(ctx, b.round/3); err != nil {
		return fmt.Errorf("%s, after the writes: %w", c.name, err)
	}
	return nil
}

// eventRound is what one round of writes made armp publish.
type eventRound struct {
	lag           time.Duration // From the last acknowledgement until no event was pending.
	events, bytes int64
}

func (b *bench) reportEvents(build build, rounds []eventRound) {
	var lags []time.Duration
	for _, round := range rounds {
		lags = append(lags, round.lag)
	}
	b.report.Judge(build.label("Writes: seconds until the events are done, at worst"), slices.Max(lags).Seconds(), report.AtMost(3))
	b.report.Notef(build.label("A round of writes gave %d events, of %.1f MB in all. The rate leaves out the event work after the last write."),
		medianOf(rounds, func(r eventRound) int64 { return r.events }),
		float64(medianOf(rounds, func(r eventRound) int64 { return r.bytes }))/1e6)
}
