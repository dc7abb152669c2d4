package main

import (
	"context"
	"fmt"
	"log"
	"net/url"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
)

// newDatabase makes a database on the one server, fills it, and leaves it as autovacuum soon would.
func (b *bench) newDatabase(ctx context.Context, name string, fill func(*pgxpool.Pool) error) error {
	log.Print("setting up: ", name)
	if _, err := b.postgres.Exec(ctx, "CREATE DATABASE "+name); err != nil {
		return err
	}
	address, err := url.Parse(b.postgres.Config().ConnString())
	if err != nil {
		return err
	}
	address.Path = name
	pool, err := pgxpool.New(ctx, address.String())
	if err != nil {
		return err
	}
	b.onClose(pool.Close)
	if err := fill(pool); err != nil {
		return fmt.Errorf("set up %s: %w", name, err)
	}
	return vacuumAndCheckpoint(ctx, pool)
}

func vacuumAndCheckpoint(ctx context.Context, pool *pgxpool.Pool) error {
	// Without the checkpoint, the system would write the new pages out during some round.
	for _, sql := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
		if _, err := pool.Exec(ctx, sql); err != nil {
			return err
		}
	}
	return nil
}

// instance returns the armp instance of that name, which it makes and fills the first time.
// Each has its own database, with its build's own schema, so that no work's data slows another's.
func (b *bench) instance(ctx context.Context, build build, name string, fill func(*replica.Instance) error) (*replica.Instance, error) {
	name = build.String() + "_" + name
	if instance, ok := b.instances[name]; ok {
		return instance, nil
	}
	instance := &replica.Instance{
		Service: bus.Service{Bus: b.bus, Instance: name},
		Program: b.programs[build], LogDir: b.logDir, NATSURL: "nats://" + b.natsAddress,
	}
	b.instances[name] = instance
	return instance, b.newDatabase(ctx, name, func(pool *pgxpool.Pool) error {
		instance.Pool = pool
		if err := instance.Migrate(ctx); err != nil {
			return err
		}
		return fill(instance)
	})
}

// withScratchInstance lends an empty instance, and then drops its database with its pending events and vacuuming.
func (b *bench) withScratchInstance(ctx context.Context, build build, use func(*replica.Instance) error) error {
	instance, err := b.instance(ctx, build, "scratch", func(i *replica.Instance) error { return i.CountStatements(ctx) })
	if err == nil {
		err = use(instance)
	}
	if err != nil {
		return err
	}
	delete(b.instances, instance.Instance)
	instance.Pool.Close()
	_, err = b.postgres.Exec(ctx, "DROP DATABASE "+instance.Instance+" WITH (FORCE)")
	return err
}

// mainInstance holds what plain holds, and was given it through apply.
func (b *bench) mainInstance(ctx context.Context, build build) (*replica.Instance, error) {
	return b.instance(ctx, build, "main", func(instance *replica.Instance) error {
		loader, err := instance.Start(ctx, b.cacheSize)
		if err != nil {
			return err
		}
		defer loader.Stop()
		if err := loader.Apply(ctx, b.estate); err != nil {
			return err
		}
		return loader.Apply(ctx, b.sizes.wideEstate())
	})
}

// startWarm starts a replica, and waits until it has cached the estates. Each work
// starts its own, so that the memory that it reports is that work's.
func startWarm(ctx context.Context, instance *replica.Instance, cacheSize string, estates ...*estate.Estate) (*replica.Replica, error) {
	r, err := instance.Start(ctx, cacheSize)
	if err != nil || cacheSize == replica.NoCache {
		return r, err
	}
	if err := r.Warm(ctx, estates...); err != nil {
		r.Stop()
		return nil, err
	}
	return r, nil
}

// startArmp starts a warm replica of the main estate.
func (b *bench) startArmp(ctx context.Context, build build) (*replica.Replica, error) {
	instance, err := b.mainInstance(ctx, build)
	if err != nil {
		return nil, err
	}
	return startWarm(ctx, instance, b.cacheSize, b.estate)
}
