package main

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/echo"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/plain"
	"github.com/armp/armp/test/bench/internal/question"
	"github.com/armp/armp/test/bench/internal/replica"
)

// store is the three kinds of work, as a contender's client does them.
type store interface {
	Lists(places []estate.Place) load.Call
	Trees(places []estate.Place) load.Call
	Write(ctx context.Context, caller int, tenant string, changes ...relations.Change) error
}

// contender is a server under load. One that is absent has only its name.
type contender struct {
	name string
	store
	// ask stands in for the store of one that only answers queries.
	ask     question.Asker
	process *child.Process
}

// armpAs takes nil for a replica of a build that is absent.
func armpAs(name string, r *replica.Replica) contender {
	if r == nil {
		return contender{name: name}
	}
	return contender{name: name, store: r.Service, process: r.Process}
}

// alternatives are what armp is measured against. Each holds the main estate.
type alternatives struct {
	echo, plain contender
	peers       []contender
}

// startAlternatives starts them the first time, and they run to the end.
func (b *bench) startAlternatives(ctx context.Context) (_ *alternatives, err error) {
	if b.alternatives != nil {
		return b.alternatives, nil
	}
	b.alternatives = &alternatives{}
	if b.alternatives.echo, err = b.startEcho(ctx); err != nil {
		return nil, err
	}
	if b.alternatives.plain, err = b.startPlain(ctx); err != nil {
		return nil, err
	}
	b.alternatives.peers, err = b.startPeers(ctx)
	return b.alternatives, err
}

func (b *bench) startEcho(ctx context.Context) (contender, error) {
	process, err := b.startRole(ctx, echo.Instance)
	return contender{name: "echo", store: bus.Service{Bus: b.bus, Instance: echo.Instance, FixedAnswer: true}, process: process}, err
}

func (b *bench) startPlain(ctx context.Context) (contender, error) {
	if b.plain.store != nil {
		return b.plain, nil
	}
	var databaseURL string
	err := b.newDatabase(ctx, plain.Instance, func(pool *pgxpool.Pool) error {
		databaseURL = pool.Config().ConnString()
		if _, err := pool.Exec(ctx, plain.Schema); err != nil {
			return err
		}
		return plain.Fill(ctx, pool, b.estate, b.sizes.wideEstate())
	})
	if err != nil {
		return contender{}, err
	}
	process, err := b.startRole(ctx, plain.Instance, "DATABASE_URL="+databaseURL)
	b.plain = contender{name: "plain", store: bus.Service{Bus: b.bus, Instance: plain.Instance}, process: process}
	return b.plain, err
}
