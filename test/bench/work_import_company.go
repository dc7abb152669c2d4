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

// importInCompany imports while the tenant is read and another is written. It is kept out of the race, where COPY is alone.
func (b *bench) importInCompany(ctx context.Context, i *replica.Instance, file edgeList) error {
	r, err := i.Start(ctx, replica.NoCache)
	if err != nil {
		return err
	}
	defer r.Stop()
	site, err := addSite(ctx, r, *file.Estate)
	if err != nil {
		return err
	}
	company := []struct {
		name  string
		call  load.Call
		tally load.Tally
	}{
		{name: "another tenant's writes", call: writesIn(b.sizes.wideEstate().Places(estate.Room), newEndpoint, alone)(r.Service).Call},
		{name: "the tenant's reads", call: r.Lists([]estate.Place{site})},
	}
	const pause = 10 * time.Millisecond // So that the callers take little from the import.
	var callers errgroup.Group
	done := make(chan struct{})
	for caller := range company {
		callers.Go(func() (err error) {
			company[caller].tally, err = load.Meanwhile(ctx, done, company[caller].call, pause, caller)
			return err
		})
	}
	outcome, err := file.importTo(ctx, r, file.Size(), 2)
	close(done)
	if err := cmp.Or(err, callers.Wait()); err != nil {
		return err
	}

	b.report.Measure("Import in company", outcome.Took.Seconds(), "s")
	for _, c := range company {
		err = errors.Join(err, b.noteTally("Meanwhile, "+c.name, c.tally))
	}
	return err
}

// noteTally reports calls that went on beside a work, and returns an error if any failed.
func (b *bench) noteTally(name string, t load.Tally) error {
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
