package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/replica"
)

// measureBusyImport is apart from the other imports, which are compared with a COPY that runs alone.
func (b *bench) measureBusyImport(ctx context.Context) error {
	file, err := b.newEdgeList(b.sizes.estateOf(10))
	if err != nil {
		return err
	}
	var took perBuild[time.Duration]
	for _, build := range b.builds() {
		err := b.withScratchInstance(ctx, build, func(i *replica.Instance) (err error) {
			took[build], err = b.importWhileBusy(ctx, build, i, file)
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", build, err)
		}
	}
	b.judgeTime("Import while busy: time", took[current], took[baseline])
	return nil
}

// importWhileBusy imports while the tenant is read and another is written.
func (b *bench) importWhileBusy(ctx context.Context, build build, i *replica.Instance, file edgeList) (time.Duration, error) {
	r, err := i.Start(ctx, replica.NoCache)
	if err != nil {
		return 0, err
	}
	defer r.Stop()
	site, err := addSite(ctx, r, *file.Estate)
	if err != nil {
		return 0, err
	}
	background := []struct {
		name    string
		call    load.Call
		summary load.Summary
	}{
		{name: "another tenant's writes", call: writesIn(b.sizes.wideEstate().Places(estate.Room), newEndpoint, alone)(r.Service).Call},
		{name: "the tenant's reads", call: r.Lists([]estate.Place{site})},
	}
	const pause = 10 * time.Millisecond // So that the callers take little from the import.
	var callers errgroup.Group
	done := make(chan struct{})
	for caller := range background {
		callers.Go(func() (err error) {
			background[caller].summary, err = load.RunUntil(ctx, done, background[caller].call, pause, caller)
			return err
		})
	}
	outcome, err := file.importTo(ctx, r, file.Size(), 2)
	close(done)
	if err := cmp.Or(err, callers.Wait()); err != nil {
		return 0, err
	}

	b.report.Measure(build.label("Import while busy"), outcome.Took.Seconds(), "s")
	for _, c := range background {
		err = errors.Join(err, b.noteSummary(build.label("Meanwhile, "+c.name), c.summary))
	}
	return outcome.Took, err
}

// noteSummary reports calls that went on beside a work, and returns an error if any failed.
func (b *bench) noteSummary(name string, t load.Summary) error {
	b.report.Measure(name+": answered", float64(t.Answered), "calls")
	b.report.Measure(name+": failed", float64(t.Failed), "calls")
	b.report.Measure(name+": p99", t.P99.Seconds()*1000, "ms")
	b.report.Measure(name+": the longest", t.Longest.Seconds()*1000, "ms")
	if t.Failed > 0 {
		return fmt.Errorf("%s: %w", name, t.FirstFailure)
	}
	return nil
}

// addSite links one more site than the estate has to its buildings, so that a read has one right answer throughout the import.
func addSite(ctx context.Context, r *replica.Replica, e estate.Estate) (estate.Place, error) {
	e.Roots++
	site := e.Places(estate.Site)[e.Roots-1]
	var links []relations.Change
	for _, building := range site.Children() {
		links = append(links, relations.NewLink(site.Entity(), estate.Contains, building.Entity()))
	}
	return site, r.Write(ctx, 0, e.Tenant, links...)
}
