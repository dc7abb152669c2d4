package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// entry is a contender with its load, and what each round measured.
type entry struct {
	contender
	load load.Load
	// afterRound, if set, waits for what a round left running, which would slow the next entry.
	afterRound func(load.Result) error

	results []load.Result
	memory  []int64
}

// task makes the load that a store is measured under.
type task func(store) load.Load

func (t task) enter(c contender) *entry {
	if c.store == nil {
		return &entry{contender: c}
	}
	return &entry{contender: c, load: t(c.store)}
}

func (t task) enterAll(contenders []contender) []*entry {
	var entries []*entry
	for _, c := range contenders {
		entries = append(entries, t.enter(c))
	}
	return entries
}

// enterBuilds makes an entry for each build. That of an absent build has only its name.
func enterBuilds(rs replicas, loadOf func(*replica.Replica) load.Load) (entries perBuild[*entry]) {
	for _, build := range allBuilds {
		entries[build] = &entry{contender: armpAs(build.String(), rs[build])}
		if rs[build] != nil {
			entries[build].load = loadOf(rs[build])
		}
	}
	return entries
}

func (t task) enterBuilds(rs replicas) perBuild[*entry] {
	return enterBuilds(rs, func(r *replica.Replica) load.Load { return t(r.Service) })
}

// compare measures the entries, and reports a row for each. They take turns, so that a
// noisy moment costs each one round and not one of them all of its rounds.
func (b *bench) compare(ctx context.Context, work string, length time.Duration, entries ...*entry) error {
	present := slices.DeleteFunc(slices.Clone(entries), func(e *entry) bool { return e.store == nil && e.ask == nil })
	for round, length := range b.roundsOf(length) {
		for _, e := range rotated(present, round) {
			result, err := e.run(ctx, length)
			if err != nil {
				return fmt.Errorf("%s: %w", e.name, err)
			}
			if round > 0 {
				e.count(result)
			}
		}
	}
	for _, e := range entries {
		b.report.Rows = append(b.report.Rows, e.row(work))
	}
	return nil
}

// alternate compares two lone callers of one server, which take turns within each round.
func (b *bench) alternate(ctx context.Context, work string, one, other *entry) error {
	for round, length := range b.roundsOf(b.round) {
		results, err := load.Alternate(ctx, length, one.load, other.load)
		if err != nil {
			return err
		}
		if round > 0 {
			one.count(results[0])
			other.count(results[1])
		}
	}
	b.report.Rows = append(b.report.Rows, one.row(work), other.row(work))
	return nil
}

// rotated returns the order of a round, which starts one item later than that of the round before.
func rotated[T any](items []T, round int) []T {
	first := round % len(items)
	return slices.Concat(items[first:], items[:first])
}

// roundsOf begins with a short round that does not count, to open connections and prepare statements.
func (b *bench) roundsOf(length time.Duration) []time.Duration {
	return append([]time.Duration{length / 3}, slices.Repeat([]time.Duration{length}, b.rounds)...)
}

func (e *entry) count(result load.Result) {
	e.results = append(e.results, result)
	if e.process != nil {
		e.memory = append(e.memory, e.process.Memory().Now)
	}
}

func (e *entry) run(ctx context.Context, length time.Duration) (load.Result, error) {
	result, err := e.load.Run(ctx, length)
	if err == nil && e.afterRound != nil {
		err = e.afterRound(result)
	}
	return result, err
}

func (e *entry) row(work string) report.Row {
	return report.Row{
		Work: work, Contender: e.name,
		Rate:   e.rate(),
		P50:    e.p50(),
		P99:    medianOf(e.results, func(r load.Result) time.Duration { return r.P99 }),
		Memory: median(e.memory),
	}
}

func (e *entry) rate() float64 {
	return medianOf(e.results, func(r load.Result) float64 { return r.Rate })
}

func (e *entry) p50() time.Duration {
	return medianOf(e.results, func(r load.Result) time.Duration { return r.P50 })
}

// ratio is not a number if either figure is missing.
func ratio[T ~int64 | ~float64](figure, base T) float64 {
	if figure == 0 || base == 0 {
		return math.NaN()
	}
	return float64(figure) / float64(base)
}

// median is zero if there are no values.
func median[T cmp.Ordered](values []T) (middle T) {
	if len(values) == 0 {
		return middle
	}
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

func medianOf[Item any, T cmp.Ordered](items []Item, figure func(Item) T) T {
	values := make([]T, len(items))
	for i, item := range items {
		values[i] = figure(item)
	}
	return median(values)
}
