package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureWrites(ctx context.Context) error {
	rivals, err := b.startRivals(ctx)
	if err != nil {
		return err
	}
	replica, err := b.startArmp(ctx)
	if err != nil {
		return err
	}
	defer replica.Stop()
	listener, err := replica.Listen()
	if err != nil {
		return err
	}
	defer listener.Close()

	rooms := b.estate.Places(estate.Room)
	writes := writesIn(rooms, newEndpoint, writesInFlight)
	plain, armp, peers := writes.enter(rivals.plain), writes.enter(armpAs("armp", replica)), writes.enterAll(rivals.peers)
	var rounds []eventRound
	armp.afterRound = func(result load.Result) error {
		if err := replica.AwaitPublished(ctx); err != nil {
			return err
		}
		lag := time.Since(result.Ended)
		events, bytes, err := listener.Heard()
		rounds = append(rounds, eventRound{lag: lag, events: events, bytes: bytes})
		return err
	}
	// Large trees go out once a second, so it takes a longer round to pay for them.
	entries := append([]*entry{plain, armp}, peers...)
	if err := b.race(ctx, "Link or unlink, 32 in flight", 2*b.round, entries...); err != nil {
		return err
	}
	for _, e := range entries {
		if err := b.checkRestored(ctx, e.contender, rooms); err != nil {
			return err
		}
	}

	b.report.Judge("Writes: rate over plain's", ratio(armp.rate(), plain.rate()), report.AtLeast(0.6))
	b.reportEvents(rounds[1:]) // The first was the warm-up.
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
	lag           time.Duration // From the last acknowledgement until nothing was owed.
	events, bytes int64
}

func (b *bench) reportEvents(rounds []eventRound) {
	var lags []time.Duration
	for _, round := range rounds {
		lags = append(lags, round.lag)
	}
	b.report.Judge("Writes: seconds until the events are done, at worst", slices.Max(lags).Seconds(), report.AtMost(3))
	b.report.Notef("A round of writes gave %d events, of %.1f MB in all. The rate leaves out the event work after the last write.",
		medianOf(rounds, func(r eventRound) int64 { return r.events }),
		float64(medianOf(rounds, func(r eventRound) int64 { return r.bytes }))/1e6)
}
