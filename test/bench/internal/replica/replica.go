// Package replica runs "armp serve", and sets up its database.
package replica

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/question"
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
	// ReplicaID, if set, comes from [ID]. A replica started with it is called alone, though others run.
	ReplicaID string
	// ClientTimeout, if set, replaces armp's default.
	ClientTimeout string
	// GCPercent, if set, is the replica's GOGC.
	GCPercent string
	// HTTPAddress, if set, is where the replica serves its REST API.
	HTTPAddress string
}

// Replica is one running process of an [Instance].
type Replica struct {
	*Instance
	*child.Process
	bus.Service
	opsAddress string
}

// Migrate makes the tables.
func (i *Instance) Migrate(ctx context.Context) error {
	_, err := i.command("migrate").Run(ctx)
	return err
}

// Start returns a replica that is ready, and has read nothing yet.
func (i *Instance) Start(ctx context.Context, cacheSize string) (*Replica, error) {
	opsAddress, err := child.FreeAddress()
	if err != nil {
		return nil, err
	}
	env := []string{"ARMP_OPS_ADDR=" + opsAddress, "ARMP_CACHE_SIZE=" + cacheSize, "REPLICA_ID=" + i.ReplicaID, "ARMP_CLIENT_TIMEOUT=" + i.ClientTimeout}
	if i.GCPercent != "" {
		env = append(env, "GOGC="+i.GCPercent)
	}
	if i.HTTPAddress != "" {
		env = append(env, "ARMP_HTTP_ADDR="+i.HTTPAddress)
	}
	process, err := i.command("serve", env...).Start()
	if err != nil {
		return nil, err
	}
	if err := process.AwaitReady(ctx); err != nil {
		process.Stop()
		return nil, err
	}
	service := bus.Service{Bus: i.Bus, Instance: cmp.Or(i.ReplicaID, i.Instance)}
	return &Replica{Instance: i, Process: process, Service: service, opsAddress: opsAddress}, nil
}

func (i *Instance) command(name string, env ...string) child.Command {
	return child.Command{
		Name: i.Instance + "-" + name, LogDir: i.LogDir, Program: i.Program, Args: []string{name},
		Env: append(env,
			"INSTANCE_NAME="+i.Instance,
			"NATS_URLS="+i.NATSURL,
			"DATABASE_URL="+i.Pool.Config().ConnString(),
		),
	}
}

// Run runs one of armp's client commands for a tenant, and decodes what it prints into result.
func (r *Replica) Run(ctx context.Context, tenant string, result any, name string, args ...string) (child.Outcome, error) {
	command := r.command(name, "ARMP_TENANT="+tenant)
	command.Args = append(append(command.Args, "--json"), args...)
	outcome, err := command.Run(ctx)
	if err == nil && json.Unmarshal(outcome.Output, result) != nil {
		err = fmt.Errorf("armp %s printed %.300q", name, outcome.Output)
	}
	return outcome, err
}

// HTTPAsker sends questions to the replica's REST API. Each answer must fit one page.
func (r *Replica) HTTPAsker(tenant string) question.Asker {
	url := "http://" + r.HTTPAddress + "/am/api/v1/operations/" + wire.Query + "?tenantId=" + tenant
	return func(ctx context.Context, asked question.Case) (question.Rows, error) {
		return question.Post(ctx, url, map[string]any{"query": asked.Armp, "parameters": asked.Parameters, "limit": wire.MaxPageSize})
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

const pendingEventsSQL = `
	SELECT EXISTS (SELECT FROM tenants LEFT JOIN outbox_cursors USING (tenant_id) WHERE tenants.revision >= coalesce(log_revision, 1))
		OR EXISTS (SELECT FROM outbox_debts) OR EXISTS (SELECT FROM outbox_walks)`

// AwaitPublished waits until no tenant has an event pending.
func (r *Replica) AwaitPublished(ctx context.Context) error {
	return r.Await(ctx, "publish its events", func() (bool, error) {
		var pending bool
		err := r.Pool.QueryRow(ctx, pendingEventsSQL).Scan(&pending)
		return !pending, err
	})
}
