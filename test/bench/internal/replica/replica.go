// Package replica runs "armp serve", and sets up its database.
package replica

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
)

// NoCache is the cache size with which every answer comes from Postgres.
const NoCache = "0"

// Instance is an armp service and its database, with or without a replica running.
type Instance struct {
	bus.Service
	Program string
	LogDir  string
	NATSURL string
	Pool    *pgxpool.Pool
	// ReplicaID, if set, is [First] or [Second]. A replica started with it is called alone, though others run.
	ReplicaID string
}

// Replica is one running process of an [Instance].
type Replica struct {
	*Instance
	*child.Process
	bus.Service
}

// Migrate makes the tables.
func (i *Instance) Migrate(ctx context.Context) error {
	_, err := i.command("migrate").Run(ctx)
	return err
}

// Start returns a replica that is ready, and has read nothing yet.
func (i *Instance) Start(ctx context.Context, cacheSize string) (*Replica, error) {
	process, err := i.command("serve", "ARMP_CACHE_SIZE="+cacheSize, "REPLICA_ID="+i.ReplicaID).Start()
	if err != nil {
		return nil, err
	}
	if err := process.AwaitReady(ctx); err != nil {
		process.Stop()
		return nil, err
	}
	service := bus.Service{Bus: i.Bus, Instance: cmp.Or(i.ReplicaID, i.Instance)}
	return &Replica{Instance: i, Process: process, Service: service}, nil
}

func (i *Instance) command(name string, env ...string) child.Command {
	return child.Command{
		Name: i.Instance + "-" + name, LogDir: i.LogDir, Program: i.Program, Args: []string{name},
		Env: append(env,
			"INSTANCE_NAME="+i.Instance,
			"NATS_URLS="+i.NATSURL,
			"DATABASE_URL="+i.Pool.Config().ConnString(),
			"ARMP_OPS_ADDR=127.0.0.1:0",
			"ARMP_LOG_LEVEL=debug", // Only the log tells when a tenant is cached.
		),
	}
}

// Apply writes an estate as a user would, and waits for its events.
func (r *Replica) Apply(ctx context.Context, e *estate.Estate) error {
	const linksPerMessage = 5_000
	for changes := range e.Batches(linksPerMessage) {
		if err := r.Write(ctx, 0, e.Tenant, changes...); err != nil {
			return err
		}
	}
	return r.AwaitPublished(ctx)
}

const owedSQL = `
	SELECT EXISTS (SELECT FROM tenants LEFT JOIN outbox_cursors USING (tenant_id) WHERE tenants.revision >= coalesce(log_revision, 1))
		OR EXISTS (SELECT FROM outbox_debts) OR EXISTS (SELECT FROM outbox_walks)`

// AwaitPublished waits until no tenant is owed an event.
func (r *Replica) AwaitPublished(ctx context.Context) error {
	return r.Await(ctx, "publish its events", func() (bool, error) {
		var owed bool
		err := r.Pool.QueryRow(ctx, owedSQL).Scan(&owed)
		return !owed, err
	})
}

// Cached is the line that a replica logs when it has loaded a tenant.
type Cached struct {
	Time      time.Time `json:"time"`
	Tenant    string    `json:"tenantId"`
	Relations int       `json:"relations"`
	Bytes     int64     `json:"bytes"`
}

// Warm reads from each estate until it is cached, and returns the log's word on each tenant.
func (r *Replica) Warm(ctx context.Context, estates ...*estate.Estate) (cached map[string]Cached, _ error) {
	err := r.Await(ctx, "cache its tenants", func() (done bool, err error) {
		if cached, err = r.cachedTenants(); err != nil {
			return false, err
		}
		done = true
		for _, e := range estates {
			if _, ok := cached[e.Tenant]; ok {
				continue
			}
			done = false
			if _, err := r.Lists(e.Places(e.RootType)[:1])(ctx, 0); err != nil {
				return false, err
			}
		}
		return done, nil
	})
	return cached, err
}

func (r *Replica) cachedTenants() (map[string]Cached, error) {
	log, err := r.Log()
	if err != nil {
		return nil, err
	}
	tenants := map[string]Cached{}
	for line := range bytes.Lines(log) {
		var cached Cached
		// A line that does not parse is still being written.
		if bytes.Contains(line, []byte(`"msg":"cached a tenant"`)) && json.Unmarshal(line, &cached) == nil {
			tenants[cached.Tenant] = cached
		}
	}
	return tenants, nil
}
