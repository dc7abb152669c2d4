// Package app reads the settings, and wires the service together.
package app

import (
	"context"
	"log/slog"

	"github.com/armp/armp/internal/base/telemetry"
)

// Run migrates and serves until ctx ends, and then finishes what it has in hand. It
// waits for NATS and Postgres if they are away. It calls ready, if set, once it answers requests.
func Run(ctx context.Context, config Config, log *slog.Logger, ready func()) error {
	ops, err := startOps(config.OpsAddr, log)
	if err != nil {
		return err
	}
	defer ops.close()
	tracer, stopTracing := startTracing(ctx, config.ReplicaID, log)
	defer stopTracing()
	log.Info("starting", "version", Version(), "instance", config.Bus.Instance, "replicaId", config.ReplicaID,
		"eventSchema", config.EventSchema, "eventStream", config.EventStream, "cacheBytes", config.CacheBytes,
		"tracing", tracer != nil, "opsAddr", ops.addr)

	r := &replica{config: config, log: log, ops: ops, telemetry: telemetry.NewRequests(ops.metrics, tracer, log)}
	defer r.disconnect()
	if err := r.connect(ctx); err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	return r.serve(ctx, ready)
}
