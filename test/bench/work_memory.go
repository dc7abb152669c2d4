package main

import (
	"context"
	"time"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

var aboutTenfold = report.AtMost(11)

// footprint is what it cost a fresh replica to cache an estate.
type footprint struct {
	warmUp    time.Duration // From the first read until the tenant was cached.
	accounted int64         // The bytes that the cache counts.
	// The resident set before the first read, once warm, and at its highest after reads.
	idle, warm, peak int64
}

func (b *bench) measureMemory(ctx context.Context) error {
	if b.cacheSize == replica.NoCache {
		b.report.Notef("Warm-up and memory were not measured, because the cache is off.")
		return nil
	}
	usual, err := b.mainInstance(ctx, current)
	if err != nil {
		return err
	}
	large, tenfold, err := b.tenfoldInstance(ctx)
	if err != nil {
		return err
	}
	var ones, tens []footprint
	for range b.rounds {
		one, err := b.takeFootprint(ctx, usual, b.estate)
		if err != nil {
			return err
		}
		ten, err := b.takeFootprint(ctx, large, tenfold)
		if err != nil {
			return err
		}
		ones, tens = append(ones, one), append(tens, ten)
	}
	one, ten := b.noteFootprint(b.estate, ones), b.noteFootprint(tenfold, tens)

	budget := report.AtMost(300)
	b.report.Judge("Ten times the estate: time to warm up, over the estate's", ratio(ten.warmUp, one.warmUp), aboutTenfold)
	b.report.Judge("Ten times the estate: growth in memory, over the estate's", ratio(ten.warm-ten.idle, one.warm-one.idle), aboutTenfold)
	// The slope between the two estates leaves out what a replica needs whatever it holds.
	added := int64(tenfold.Size() - b.estate.Size())
	b.report.Judge("Bytes a relation: as the cache counts them", ratio(ten.accounted-one.accounted, added), budget)
	b.report.Judge("Bytes a relation: resident once warm", ratio(ten.warm-one.warm, added), budget)
	b.report.Judge("Bytes a relation: resident at the peak, under reads", ratio(ten.peak-one.peak, added), budget)
	return nil
}

func (b *bench) takeFootprint(ctx context.Context, instance *replica.Instance, e *estate.Estate) (footprint, error) {
	r, err := instance.Start(ctx, b.cacheSize)
	if err != nil {
		return footprint{}, err
	}
	defer r.Stop()
	idle, began := r.Memory().Now, time.Now()
	if err := r.Warm(ctx, e); err != nil {
		return footprint{}, err
	}
	warmUp, warm := time.Since(began), r.Memory().Now
	accounted, err := r.CachedBytes(ctx)
	if err != nil {
		return footprint{}, err
	}
	for _, reads := range []task{listsOf(e.Places(estate.Room), readsInFlight), treesOf(e.Places(estate.Floor), readsInFlight)} {
		if _, err := reads(r.Service).Run(ctx, b.round); err != nil {
			return footprint{}, err
		}
	}
	return footprint{warmUp: warmUp, accounted: accounted, idle: idle, warm: warm, peak: r.Memory().Peak}, nil
}

// noteFootprint reports the median of each figure, and returns them.
func (b *bench) noteFootprint(e *estate.Estate, rounds []footprint) footprint {
	f := footprint{
		warmUp:    medianOf(rounds, func(f footprint) time.Duration { return f.warmUp }),
		accounted: medianOf(rounds, func(f footprint) int64 { return f.accounted }),
		idle:      medianOf(rounds, func(f footprint) int64 { return f.idle }),
		warm:      medianOf(rounds, func(f footprint) int64 { return f.warm }),
		peak:      medianOf(rounds, func(f footprint) int64 { return f.peak }),
	}
	size := int64(e.Size())
	b.report.Notef("%d relations were cached in %s. The replica went from %d MiB to %d MiB, and peaked at %d MiB under reads: "+
		"a growth of %d and %d bytes a relation, where the cache counts %d.",
		size, f.warmUp.Round(time.Millisecond), f.idle>>20, f.warm>>20, f.peak>>20,
		(f.warm-f.idle)/size, (f.peak-f.idle)/size, f.accounted/size)
	return f
}
