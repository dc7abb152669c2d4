package main

import (
	"context"
	"crypto/rand"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

const (
	readsInFlight  = 64
	writesInFlight = 32
	alone          = 1
)

func listsOf(places []estate.Place, inFlight int) task {
	return func(s store) load.Load { return load.Load{Call: s.Lists(places), InFlight: inFlight} }
}

func treesOf(places []estate.Place, inFlight int) task {
	return func(s store) load.Load { return load.Load{Call: s.Trees(places), InFlight: inFlight} }
}

// writesIn has each caller link an endpoint to one of the rooms, and then unlink it.
// So every write is a real change, and a round leaves the estate as it was.
func writesIn(rooms []estate.Place, endpoint func() relations.Entity, inFlight int) task {
	tenant := rooms[0].Estate.Tenant
	return func(s store) load.Load {
		last := make([]relations.Change, inFlight)
		call := func(ctx context.Context, caller int) (load.Check, error) {
			if change := &last[caller]; change.Op == relations.OpLink {
				change.Op = relations.OpUnlink
			} else {
				*change = relations.NewLink(load.Pick(rooms).Entity(), estate.Contains, endpoint())
			}
			return nil, s.Write(ctx, caller, tenant, last[caller])
		}
		return load.Load{Call: call, InFlight: inFlight, Paired: true}
	}
}

func newEndpoint() relations.Entity {
	return relations.Entity{Type: estate.Endpoint, ID: estate.UUID(rand.Text())}
}
