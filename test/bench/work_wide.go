package main

import (
	"context"
	"fmt"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// measureWideTree turns the cache off, so that every read is as cold as a replica's first.
func (b *bench) measureWideTree(ctx context.Context) error {
	plain, err := b.startPlain(ctx)
	if err != nil {
		return err
	}
	cold, err := b.startBuilds(func(build build) (*replica.Replica, error) {
		instance, err := b.mainInstance(ctx, build)
		if err != nil {
			return nil, err
		}
		return instance.Start(ctx, replica.NoCache)
	})
	if err != nil {
		return err
	}
	defer cold.stop()

	trees := treesOf(b.sizes.wideEstate().Places(estate.Room), alone)
	base, builds := trees.enter(plain), trees.enterBuilds(cold)
	name := fmt.Sprintf("The tree of %d children, cold", b.sizes.wideChildren)
	if err := b.compare(ctx, name, b.round, base, builds[current], builds[baseline]); err != nil {
		return err
	}
	b.report.Judge(name+": p50 over plain's", ratio(builds[current].p50(), base.p50()), report.AtMost(3))
	b.judgeTime(name+": p50", builds[current].p50(), builds[baseline].p50())
	return nil
}
