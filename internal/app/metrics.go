package app

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/armp/armp/internal/api/natsapi"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/internal/workers/queries"
	"github.com/armp/armp/internal/workers/tenants"
)

// The parts keep plain counts of their own. The functions here name them at each scrape.

// scrape takes the figures of one scrape. Labels are given as a name and then its value.
type scrape chan<- prometheus.Metric

func (s scrape) gauge(name, help string, value float64, labels ...string) {
	s.send(prometheus.GaugeValue, name, help, value, labels)
}

func (s scrape) counter(name, help string, value float64, labels ...string) {
	s.send(prometheus.CounterValue, name, help, value, labels)
}

func (s scrape) send(kind prometheus.ValueType, name, help string, value float64, labels []string) {
	pairs := prometheus.Labels{}
	for i := 0; i < len(labels); i += 2 {
		pairs[labels[i]] = labels[i+1]
	}
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, pairs), kind, value)
}

// source is a collector that describes nothing beforehand, which would take a scrape.
type source func(context.Context, scrape)

func (source) Describe(chan<- *prometheus.Desc) {}

func (collect source) Collect(metrics chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), checkTimeout)
	defer cancel()
	collect(ctx, metrics)
}

func healthMetrics(o *ops) source {
	flag := map[bool]float64{true: 1}
	return func(ctx context.Context, s scrape) {
		err := o.runCheck(ctx)
		s.gauge("armp_build_info", "Always 1.", 1, "version", Version())
		s.gauge("armp_ready", "1 if /readyz would answer 200.", flag[err == nil])
		for name, outage := range map[string]error{"nats": errNATSUnreachable, "postgres": errPostgresUnreachable} {
			s.gauge("armp_dependency_down", "1 if the server is found to be out of reach.", flag[errors.Is(err, outage)], "dependency", name)
		}
	}
}

func queueMetrics(server *natsapi.Server) source {
	return func(_ context.Context, s scrape) {
		stats := server.Stats()
		for name, queue := range stats.Queues {
			s.gauge("armp_queue_depth", "Places taken in a queue.", float64(queue.Depth), "queue", name)
			s.gauge("armp_queue_capacity", "Places in a queue.", float64(queue.Capacity), "queue", name)
		}
		s.counter("armp_messages_dropped_total", "Requests and lifecycle events that NATS's client dropped unread.", float64(stats.Dropped))
	}
}

func eventMetrics(publisher *outbox.Publisher, all *tenants.Tenants) source {
	return func(ctx context.Context, s scrape) {
		stats := publisher.Stats()
		s.counter("armp_events_published_total", "Tree events that the broker has confirmed.", float64(stats.Published))
		s.counter("armp_publish_failures_total", "Attempts to publish that failed. Their events stay owed.", float64(stats.Failures))
		// Without Postgres these are unknown, and so absent.
		if lag, err := all.Lag(ctx); err == nil {
			s.gauge("armp_oldest_unpublished_age_seconds", "Age of the oldest change that is owed an event, in the whole instance.", lag.Oldest.Seconds())
			s.gauge("armp_tenants_behind", "Tenants that are owed an event, in the whole instance.", float64(lag.Tenants))
		}
	}
}

func cacheMetrics(g *engine.Graph) source {
	return func(_ context.Context, s scrape) {
		stats := g.CacheStats()
		s.counter("armp_cache_hits_total", "Reads answered from memory.", float64(stats.Hits))
		s.counter("armp_cache_misses_total", "Reads answered from Postgres.", float64(stats.Misses))
		s.gauge("armp_cache_size_bytes", "Memory that the cache holds.", float64(stats.Bytes))
		s.gauge("armp_cache_capacity_bytes", "Memory that the cache may hold.", float64(stats.Capacity))
		s.gauge("armp_cache_tenants", "Tenants that the cache keeps track of.", float64(stats.Tenants))
	}
}

func queryMetrics(runner *queries.Runner, workspace *guard.Workspace) source {
	return func(_ context.Context, s scrape) {
		stats := runner.Stats()
		for page, count := range map[string]int64{"first": stats.Runs, "later": stats.Reruns} {
			s.counter("armp_query_runs_total", "Times that a query was run, for its first page or again for a later one.", float64(count), "page", page)
		}
		for budget, count := range map[string]int64{"time": stats.OutOfTime, "memory": stats.OutOfMemory} {
			s.counter("armp_queries_over_budget_total", "Queries that were stopped for passing a budget.", float64(count), "budget", budget)
		}
		s.gauge("armp_workspace_size_bytes", "Memory that queries and searches hold, with what they keep for later pages.", float64(workspace.Used()))
		s.gauge("armp_workspace_capacity_bytes", "Memory that queries and searches may hold.", float64(workspace.Size()))
	}
}

func poolMetrics(pool *pgxpool.Pool) source {
	return func(_ context.Context, s scrape) {
		stats := pool.Stat()
		for state, count := range map[string]int32{"busy": stats.AcquiredConns(), "idle": stats.IdleConns(), "opening": stats.ConstructingConns()} {
			s.gauge("armp_pool_connections", "Connections to Postgres.", float64(count), "state", state)
		}
		s.gauge("armp_pool_capacity_connections", "Connections to Postgres that may be open.", float64(stats.MaxConns()))
		s.counter("armp_pool_waits_total", "Times that no connection was idle.", float64(stats.EmptyAcquireCount()))
		s.counter("armp_pool_wait_seconds_total", "Time spent waiting for a connection.", stats.EmptyAcquireWaitTime().Seconds())
	}
}
