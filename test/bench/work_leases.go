package main

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
)

// leaseWork is a replica before its clients come, while they ping, and as they are lost.
type leaseWork struct {
	*bench
	build    build
	figures  *leaseFigures
	replica  *replica.Replica
	listener *bus.Listener
	owners   *owners
	// reads are of floors, whose lists no lease changes.
	reads load.Load
}

// leaseFigures are those that are compared with the baseline's.
type leaseFigures struct {
	// processorTime is the replica's while the clients ping and nothing reads.
	processorTime                     time.Duration
	readsWhilePinging, readsWhileLost float64
	untilPublished                    time.Duration
}

// measureLeases gives the builds one pass each, since a pass takes a minute.
func (b *bench) measureLeases(ctx context.Context) error {
	var figures perBuild[leaseFigures]
	for _, build := range b.builds() {
		if err := b.runLeases(ctx, build, &figures[build]); err != nil {
			return fmt.Errorf("%s: %w", build, err)
		}
	}
	now, earlier := figures[current], figures[baseline]
	b.judgeTime("Leases: the replica's processor time", now.processorTime, earlier.processorTime)
	b.judgeRate("Leases, relation-get while the clients ping", now.readsWhilePinging, earlier.readsWhilePinging)
	b.judgeRate("Leases, relation-get while they are lost", now.readsWhileLost, earlier.readsWhileLost)
	b.judgeTime("Leases: time past the TTL until the events are published", now.untilPublished, earlier.untilPublished)
	return nil
}

func (b *bench) runLeases(ctx context.Context, build build, figures *leaseFigures) error {
	return b.withScratchInstance(ctx, build, func(i *replica.Instance) (err error) {
		if err := cmp.Or(i.Copy(ctx, b.estate), vacuumAndCheckpoint(ctx, i.Pool)); err != nil {
			return err
		}
		i.ClientTimeout = b.sizes.clientTimeout.String()
		w := leaseWork{bench: b, build: build, figures: figures}
		if w.replica, err = startWarm(ctx, i, b.cacheSize, b.estate); err != nil {
			return err
		}
		defer w.replica.Stop()
		if w.listener, err = i.Listen(); err != nil {
			return err
		}
		defer w.listener.Close()
		if w.owners, err = b.connectOwners(w.replica); err != nil {
			return err
		}
		defer w.owners.conn.Close()
		w.reads = listsOf(b.estate.Places(estate.Floor), readsInFlight)(w.replica.Service)
		return w.measure(ctx)
	})
}

func (w leaseWork) note(name string, value float64, unit string) {
	w.report.Measure(w.build.label(name), value, unit)
}

func (w leaseWork) measure(ctx context.Context) error {
	if _, err := w.measureIdleCost(ctx, "No clients", w.sizes.pingInterval()); err != nil {
		return err
	}
	before, err := w.readRate(ctx, w.round)
	if err != nil {
		return err
	}
	with, err := w.keepPinging(ctx)
	if err != nil {
		return err
	}
	if err := w.loseAll(ctx); err != nil {
		return err
	}
	// Clients cannot come and go by turns, so the rounds without them lie on both sides.
	after, err := w.readRate(ctx, w.round)
	if err != nil {
		return err
	}
	w.figures.readsWhilePinging = with
	w.note("Relation-gets before the clients", before, "/s")
	w.note("Relation-gets while they ping", with, "/s")
	w.note("Relation-gets after they have gone", after, "/s")
	w.note("Relation-gets while they ping, over those without them", ratio(with, (before+after)/2), "times")
	return w.checkRestored(ctx, armpAs(w.build.String(), w.replica), w.estate.Places(estate.Room))
}

// keepPinging brings the clients, holds them for longer than their timeout, and returns the rate of reads beside them.
func (w leaseWork) keepPinging(ctx context.Context) (readRate float64, err error) {
	if err := w.owners.announce(ctx, w.replica.Service.Instance, w.estate); err != nil {
		return 0, err
	}
	if err := cmp.Or(w.replica.AwaitPublished(ctx), vacuumAndCheckpoint(ctx, w.replica.Pool)); err != nil {
		return 0, err
	}
	name := fmt.Sprint(w.sizes.owners, " clients")
	w.figures.processorTime, err = w.measureIdleCost(ctx, name, w.sizes.clientTimeout)
	if err != nil {
		return 0, err
	}
	if readRate, err = w.readRate(ctx, w.sizes.pingInterval()); err != nil {
		return 0, err
	}
	w.note(name+": failed", float64(w.owners.failedPings.Load()), "pings")
	return readRate, w.owners.checkPresent(ctx)
}

// measureIdleCost reports what the replica does while nothing reads, and returns its processor time.
func (w leaseWork) measureIdleCost(ctx context.Context, name string, length time.Duration) (time.Duration, error) {
	began, spent := time.Now(), w.replica.ProcessorTime()
	statements, err := w.replica.StatementRate(ctx, length)
	if err != nil {
		return 0, err
	}
	spent = w.replica.ProcessorTime() - spent
	w.note(name+": the replica's processor time", 100*spent.Seconds()/time.Since(began).Seconds(), "% of a core")
	w.note(name+": statements", statements, "/s")
	return spent, nil
}

func (w leaseWork) readRate(ctx context.Context, length time.Duration) (float64, error) {
	var rates []float64
	for _, length := range w.roundsOf(length) {
		result, err := w.reads.Run(ctx, length)
		if err != nil {
			return 0, err
		}
		rates = append(rates, result.Rate)
	}
	return median(rates[1:]), nil // The first was the warm-up.
}

func (w leaseWork) loseAll(ctx context.Context) error {
	if _, _, err := w.listener.Received(); err != nil { // Those were the announcements'.
		return err
	}
	w.owners.conn.Close()
	silenced := time.Now()
	// Reads from before anyone can be lost would flatter the figures.
	time.Sleep(w.sizes.clientTimeout - w.sizes.pingInterval())
	var gone, published time.Time
	reads, err := w.readDuring(ctx, func() error {
		if err := w.replica.AwaitNoLeases(ctx); err != nil {
			return err
		}
		gone = time.Now()
		err := w.replica.AwaitPublished(ctx)
		published = time.Now()
		return err
	})
	if err != nil {
		return err
	}
	last, historyErr := w.owners.checkExpired(ctx)
	events, _, listenErr := w.listener.Received()
	outage, err := w.replica.LastOutage(ctx)
	if err := cmp.Or(historyErr, listenErr, err); err != nil {
		return err
	}

	if outage.After(silenced) {
		w.report.Notef(w.build.label("The replica's heartbeats had a gap until %.1f s into the silence, so the timeouts and TTLs began again."),
			outage.Sub(silenced).Seconds())
	}
	const name = "All silent"
	timedOut, due := silenced.Add(w.sizes.clientTimeout), last.since.Add(w.sizes.leaseTTL)
	w.note(name+": past the timeout until all are orphans", last.written.Sub(timedOut).Seconds(), "s")
	w.note(name+": past the TTL until all are gone", gone.Sub(due).Seconds(), "s")
	w.note(name+": past the TTL until their events are published", published.Sub(due).Seconds(), "s")
	w.note(name+": published", float64(events), "events")
	w.note(name+", relation-gets meanwhile: rate", reads.Rate, "/s")
	w.figures.readsWhileLost, w.figures.untilPublished = reads.Rate, published.Sub(due)
	return w.noteSummary(w.build.label(name+", relation-gets meanwhile"), reads)
}

func (w leaseWork) readDuring(ctx context.Context, wait func() error) (summary load.Summary, _ error) {
	callers := make([]int, w.reads.InFlight)
	for caller := range callers {
		callers[caller] = caller
	}
	var reading errgroup.Group
	done := make(chan struct{})
	reading.Go(func() (err error) {
		summary, err = load.RunUntil(ctx, done, w.reads.Call, 0, callers...)
		return err
	})
	err := wait()
	close(done)
	err = cmp.Or(err, reading.Wait())
	return summary, err
}
