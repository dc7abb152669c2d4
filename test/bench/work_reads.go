package main

import (
	"context"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/report"
)

func (b *bench) measureLists(ctx context.Context) error {
	s, err := b.raceReads(ctx, "Relation-get, 64 in flight", listsOf(b.estate.Places(estate.Room), readsInFlight))
	if err != nil {
		return err
	}
	b.report.Judge("Relation-get: rate over echo's", ratio(s.armp.rate(), s.echo.rate()), report.AtLeast(0.3))
	b.report.Judge("Relation-get: rate over plain's", ratio(s.armp.rate(), s.plain.rate()), report.AtLeast(3))
	b.judgeAgainstPeers("Relation-get", s.armp, s.peers)
	return nil
}

func (b *bench) measureTrees(ctx context.Context) error {
	s, err := b.raceReads(ctx, "Tree-get, 64 in flight", treesOf(b.estate.Places(estate.Floor), readsInFlight))
	if err != nil {
		return err
	}
	b.report.Judge("Tree-get: rate over echo's", ratio(s.armp.rate(), s.echo.rate()), report.AtLeast(0.35))
	b.report.Judge("Tree-get: rate over plain's", ratio(s.armp.rate(), s.plain.rate()), report.AtLeast(8))
	b.judgeAgainstPeers("Tree-get", s.armp, s.peers)
	return nil
}

func (b *bench) measureLoneLists(ctx context.Context) error {
	s, err := b.raceReads(ctx, "Relation-get, alone", listsOf(b.estate.Places(estate.Room), alone))
	if err != nil {
		return err
	}
	b.report.Judge("A lone relation-get: p50 over plain's", ratio(s.armp.p50(), s.plain.p50()), report.AtMost(1.1))
	b.judgeAgainstPeers("A lone relation-get", s.armp, s.peers)
	return nil
}

// standings is how every contender did at one task.
type standings struct {
	echo, plain, armp *entry
	peers             []*entry
}

func (b *bench) raceReads(ctx context.Context, work string, t task) (standings, error) {
	rivals, err := b.startRivals(ctx)
	if err != nil {
		return standings{}, err
	}
	armp, err := b.startArmp(ctx)
	if err != nil {
		return standings{}, err
	}
	defer armp.Stop()
	s := standings{echo: t.enter(rivals.echo), plain: t.enter(rivals.plain), armp: t.enter(armpAs("armp", armp)), peers: t.enterAll(rivals.peers)}
	return s, b.race(ctx, work, b.round, append([]*entry{s.echo, s.plain, s.armp}, s.peers...)...)
}

func (b *bench) judgeAgainstPeers(work string, armp *entry, peers []*entry) {
	for _, peer := range peers {
		b.report.Judge(work+": rate over "+peer.name+"'s", ratio(armp.rate(), peer.rate()), report.Above(1))
	}
}
