package main

import (
	"context"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureLists(ctx context.Context) error {
	s, err := b.compareReads(ctx, "Relation-get, 64 in flight", listsOf(b.estate.Places(estate.Room), readsInFlight))
	if err != nil {
		return err
	}
	b.report.Judge("Relation-get: rate over echo's", ratio(s.armp.rate(), s.echo.rate()), report.AtLeast(0.3))
	b.report.Judge("Relation-get: rate over plain's", ratio(s.armp.rate(), s.plain.rate()), report.AtLeast(3))
	b.judgeRate("Relation-get", s.armp.rate(), s.baseline.rate())
	b.judgeAgainstPeers("Relation-get", s.armp, s.peers)
	return nil
}

func (b *bench) measureTrees(ctx context.Context) error {
	s, err := b.compareReads(ctx, "Tree-get, 64 in flight", treesOf(b.estate.Places(estate.Floor), readsInFlight))
	if err != nil {
		return err
	}
	b.report.Judge("Tree-get: rate over echo's", ratio(s.armp.rate(), s.echo.rate()), report.AtLeast(0.35))
	b.report.Judge("Tree-get: rate over plain's", ratio(s.armp.rate(), s.plain.rate()), report.AtLeast(8))
	b.judgeRate("Tree-get", s.armp.rate(), s.baseline.rate())
	b.judgeAgainstPeers("Tree-get", s.armp, s.peers)
	return nil
}

func (b *bench) measureLoneLists(ctx context.Context) error {
	s, err := b.compareReads(ctx, "Relation-get, alone", listsOf(b.estate.Places(estate.Room), alone))
	if err != nil {
		return err
	}
	b.report.Judge("A lone relation-get: p50 over plain's", ratio(s.armp.p50(), s.plain.p50()), report.AtMost(1.1))
	b.judgeTime("A lone relation-get: p50", s.armp.p50(), s.baseline.p50())
	b.judgeAgainstPeers("A lone relation-get", s.armp, s.peers)
	return nil
}

// readEntries is how every contender did at one task.
type readEntries struct {
	echo, plain, armp, baseline *entry
	peers                       []*entry
}

func (b *bench) compareReads(ctx context.Context, work string, t task) (readEntries, error) {
	alternatives, err := b.startAlternatives(ctx)
	if err != nil {
		return readEntries{}, err
	}
	rs, err := b.startBuilds(func(build build) (*replica.Replica, error) { return b.startArmp(ctx, build) })
	if err != nil {
		return readEntries{}, err
	}
	defer rs.stop()
	builds := t.enterBuilds(rs)
	s := readEntries{
		echo: t.enter(alternatives.echo), plain: t.enter(alternatives.plain),
		armp: builds[current], baseline: builds[baseline], peers: t.enterAll(alternatives.peers),
	}
	return s, b.compare(ctx, work, b.round, append([]*entry{s.echo, s.plain, s.armp, s.baseline}, s.peers...)...)
}

func (b *bench) judgeAgainstPeers(work string, armp *entry, peers []*entry) {
	for _, peer := range peers {
		b.report.Judge(work+": rate over "+peer.name+"'s", ratio(armp.rate(), peer.rate()), report.Above(1))
	}
}
