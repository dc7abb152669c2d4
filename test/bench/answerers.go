package main

import (
	"context"
	"fmt"
	"log"
	"runtime"
	"slices"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/indexed"
	"github.com/armp/armp/test/bench/internal/ladybug"
	"github.com/armp/armp/test/bench/internal/question"
	"github.com/armp/armp/test/bench/internal/replica"
)

// answerers are the contenders that answer queries about one estate.
type answerers struct {
	estate  *estate.Estate
	replica *replica.Replica
	// armp is called over NATS, as sql is, and armpHTTP is the same replica over HTTP, as Ladybug is.
	armp, armpHTTP contender
	// sql is behind armp's messages, as plain is. The caller of directSQL has a connection to Postgres itself.
	sql, directSQL contender
	// ladybug has one for each number of threads, since the best differs from query to query.
	ladybug []contender
}

// startAnswerers starts them for a tenant's estate. They run until the closers do.
func (b *bench) startAnswerers(ctx context.Context, tenant recorded) (_ *answerers, err error) {
	a := &answerers{estate: tenant.estate}
	if a.sql, a.directSQL, err = b.startSQL(ctx, fmt.Sprint(indexed.Role, a.estate.EntityCount()), a.estate); err != nil {
		return nil, err
	}
	if a.ladybug, err = b.startLadybug(ctx, a.estate); err != nil {
		return nil, err
	}
	instance := *tenant.Instance
	tenant.Instance = &instance
	if instance.HTTPAddress, err = child.FreeAddress(); err != nil {
		return nil, err
	}
	if a.replica, err = b.startWithRecords(ctx, tenant); err != nil {
		return nil, err
	}
	b.onClose(a.replica.Stop)
	a.armpHTTP = contender{name: "armp, HTTP", ask: a.replica.HTTPAsker(a.estate.Tenant), process: a.replica.Process}
	a.armp = contender{name: "armp", process: a.replica.Process}
	a.armp.ask, err = a.replica.Asker(a.estate.Tenant, func(q *question.Question) string { return q.Armp })
	return a, err
}

func (b *bench) startSQL(ctx context.Context, name string, e *estate.Estate) (served, direct contender, err error) {
	var url string
	err = b.newDatabase(ctx, name, func(pool *pgxpool.Pool) error {
		url = pool.Config().ConnString()
		return indexed.Fill(ctx, pool, e)
	})
	if err != nil {
		return served, direct, err
	}
	database, err := indexed.Open(ctx, url)
	if err != nil {
		return served, direct, err
	}
	b.onClose(database.Close)
	served, direct = contender{name: "SQL"}, contender{name: "SQL, direct", ask: database.Ask}
	if served.process, err = b.startRole(ctx, indexed.Role, "INSTANCE_NAME="+name, "DATABASE_URL="+url); err != nil {
		return served, direct, err
	}
	served.ask, err = bus.Service{Bus: b.bus, Instance: name}.Asker(e.Tenant, func(q *question.Question) string { return q.Name })
	return served, direct, err
}

func (b *bench) startLadybug(ctx context.Context, e *estate.Estate) ([]contender, error) {
	if b.ladybug == "" {
		return []contender{{name: "Ladybug"}}, nil
	}
	log.Print("setting up: Ladybug")
	threads := slices.Compact([]int{1, runtime.NumCPU()})
	server, err := ladybug.Start(ctx, ladybug.Setup{Installation: b.ladybug, WorkDir: b.dir, LogDir: b.logDir, Estate: e, Threads: threads})
	if err != nil {
		return nil, err
	}
	b.onClose(server.Stop)
	var contenders []contender
	for _, count := range threads {
		contenders = append(contenders, contender{name: fmt.Sprint("Ladybug, threads: ", count), ask: server.Asker(count), process: server.Process})
	}
	return contenders, nil
}
