package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

// watcher follows the low batteries under one place.
type watcher struct {
	// held is the opening list, plus the batches that have been awaited.
	held    members
	batches chan batch
}

// batch is the notices up to a synced one, or else what ended the watch.
type batch struct {
	notices []relations.Notice
	arrived time.Time
	err     error
}

// withWatchers calls use once each place has a watcher with the right opening list.
// It fails if a watcher is told of anything that use does not await.
func withWatchers(ctx context.Context, c *client.Client, places []estate.Place, use func([]*watcher) error) error {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	watchers := make([]*watcher, len(places))
	for i, place := range places {
		w := &watcher{held: members{}, batches: make(chan batch, 1)}
		watchers[i] = w
		running.Go(func() { w.follow(ctx, c, lowBatteriesUnder(place)) })
		if _, err := w.await(ctx, batteriesBelow(lowBattery, place)); err != nil {
			return err
		}
	}
	if err := use(watchers); err != nil {
		return err
	}
	for _, w := range watchers {
		if len(w.batches) > 0 {
			stray := <-w.batches
			return fmt.Errorf("a watcher whose set had not changed got %d notices, and the error %v", len(stray.notices), stray.err) //nolint:errorlint // It may be nil.
		}
	}
	return nil
}

func (w *watcher) follow(ctx context.Context, c *client.Client, query relations.Query) {
	var notices []relations.Notice
	// A failure that the client got past would still spoil the figures.
	for notice, err := range c.Watch(ctx, query, client.WatchOptions{Interrupted: func(err error) error { return err }}) {
		if err == nil && notice.Change != relations.Synced {
			notices = append(notices, notice)
			continue
		}
		select {
		case w.batches <- batch{notices: notices, arrived: time.Now(), err: err}:
			notices = nil
		case <-ctx.Done():
			return
		}
	}
}

// await returns when the next batch arrived. That batch must bring the set to want.
func (w *watcher) await(ctx context.Context, want members) (time.Time, error) {
	ctx, cancel := context.WithTimeout(ctx, load.CallTimeout)
	defer cancel()
	select {
	case <-ctx.Done():
		return time.Time{}, fmt.Errorf("wait for a watcher's next batch: %w", context.Cause(ctx))
	case next := <-w.batches:
		if next.err != nil {
			return time.Time{}, next.err
		}
		for _, notice := range next.notices {
			if notice.Change == relations.Disappeared {
				delete(w.held, notice.Entity)
			} else {
				w.held[notice.Entity] = string(notice.Properties)
			}
		}
		return next.arrived, w.held.check(want)
	}
}
