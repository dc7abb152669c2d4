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
	instance, err := b.mainInstance(ctx)
	if err != nil {
		return err
	}
	cold, err := instance.Start(ctx, replica.NoCache)
	if err != nil {
		return err
	}
	defer cold.Stop()

	trees := treesOf(b.sizes.wideEstate().Places(estate.Room), alone)
	base, armp := trees.enter(plain), trees.enter(armpAs("armp", cold))
	name := fmt.Sprintf("The tree of %d children, cold", b.sizes.wideChildren)
	if err := b.race(ctx, name, b.round, base, armp); err != nil {
		return err
	}
	b.report.Judge(name+": p50 over plain's", ratio(armp.p50(), base.p50()), report.AtMost(3))
	return nil
}
