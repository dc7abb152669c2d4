package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/explorer"
	"github.com/armp/armp/internal/api/httpapi"
	"github.com/armp/armp/internal/api/natsapi"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/telemetry"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/jobstore"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/store/transferstore"
	"github.com/armp/armp/internal/workers/jobs"
	"github.com/armp/armp/internal/workers/lease"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/internal/workers/queries"
	"github.com/armp/armp/internal/workers/tenants"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/internal/workers/watch"
	"github.com/armp/armp/relations"
)

// replica is one running copy of the service.
type replica struct {
	config    Config
	log       *slog.Logger
	ops       *ops
	telemetry *telemetry.Requests

	pool *pgxpool.Pool
	// Events have a connection of their own, so that a burst of them delays no reply.
	requests, events *nats.Conn
}

func (r *replica) connect(ctx context.Context) (err error) {
	r.ops.setCheck(failing(fmt.Errorf("starting: %w", errPostgresUnreachable)))
	if r.pool, err = openDatabase(ctx, r.config.DatabaseURL, r.log, forever); err != nil {
		return err
	}
	r.ops.setCheck(failing(fmt.Errorf("starting: %w", errNATSUnreachable)))
	if r.requests, err = r.connectNATS(ctx, "requests"); err != nil {
		return err
	}
	r.events, err = r.connectNATS(ctx, "events", nats.ReconnectBufSize(-1), nats.SetCustomDialer(abortingDialer{}))
	return err
}

// serve starts the parts from the database outward. Its deferred calls stop them from the outside in.
func (r *replica) serve(ctx context.Context, ready func()) error {
	budget := budgetFor(int(r.pool.Config().MaxConns))
	shares := budget.divide(r.pool)
	var publisher *outbox.Publisher
	var watches *watch.Hub
	committed := func(tenant string) {
		watches.Wake(tenant)
		natsapi.SendHint(r.requests, r.config.Bus.Instance, r.config.ReplicaID, tenant)
		publisher.Wake(tenant)
	}
	store := graphstore.New(shares.graph)
	g := engine.New(store, engine.Options{
		Readers:    budget.readers,
		Writers:    budget.writers,
		Loaders:    budget.loaders,
		CacheBytes: r.config.CacheBytes,
		Log:        r.log,
		Committed:  committed,
	})
	defer g.Close()
	workspace, answers := guard.NewWorkspace(workspaceBytes(r.config.QueryBytes)), guard.NewBudget(answerBytes)
	searcher := search.NewSearcher(workspace)
	runner := queries.New(queries.Options{Graph: g, Memory: workspace, Timeout: r.config.QueryTimeout, MaxBytes: r.config.QueryBytes})
	watches = watch.New(watch.Options{Graph: g, Searcher: searcher, Answers: answers})
	defer guard.Background(watches.Run)()

	broker, err := r.broker(ctx)
	if err != nil {
		return err
	}
	publisher = outbox.New(outbox.Options{
		Store:   outboxstore.New(shares.publisher),
		Graph:   g,
		Broker:  broker,
		Log:     r.log,
		Workers: budget.publishers,
	})
	defer guard.Background(publisher.Run)()

	tenantStore := tenantstore.New(shares.short)
	all := tenants.New(tenantStore, g, r.log)
	defer guard.Background(all.Run)()
	defer guard.Background(func(ctx context.Context) { all.Prune(ctx, r.config.HistoryRetention) })()
	defer guard.Background(func(ctx context.Context) { postgres.EvictStalled(ctx, shares.short, r.log) })()

	transfers := transfer.New(transferstore.New(shares.short, r.config.TransferBytes))
	work := jobs.New(jobs.Options{
		Queue: jobstore.New(shares.short), Datasets: graphstore.NewDatasets(shares.short), Store: store.On(shares.jobs), Workers: budget.jobs,
		Searcher: searcher, Transfers: transfers, Log: r.log, Committed: committed,
		Notify: func(ctx context.Context, subject, correlationID string, job relations.Job) error {
			return natsapi.SendOutcome(ctx, r.requests, r.config.Bus.MaxMessage, subject, correlationID, job)
		},
	})
	defer guard.Background(work.Run)()

	leases := lease.New(lease.Options{
		Store: leasestore.New(shares.short), Tenants: tenantStore, Graph: g, Log: r.log, Timeout: r.config.ClientTimeout,
		SendPulse: func(ctx context.Context) error { return natsapi.SendPulse(ctx, r.requests, r.config.Bus.Instance) },
	})
	defer guard.Background(leases.Run)()

	svc := service.New(service.Parts{
		Graph: g, Searcher: searcher, Queries: runner, Answers: answers, Watches: watches,
		Leases: leases, Publisher: publisher, Tenants: all, Jobs: work, Transfers: transfers, Connections: budget.operations(),
	})
	lanes := admission.New()
	stopHTTP, err := r.startHTTP(svc, lanes)
	if err != nil {
		return err
	}
	defer stopHTTP()

	server, err := natsapi.Start(natsapi.Options{
		Conn:       r.requests,
		MaxMessage: r.config.Bus.MaxMessage,
		Service:    svc,
		Admission:  lanes,
		Instance:   r.config.Bus.Instance,
		ReplicaID:  r.config.ReplicaID,
		Version:    Version(),
		Log:        r.log,
		Requests:   r.telemetry,

		EndpointLifecycle: r.config.EndpointLifecycle,
		TenantLifecycle:   r.config.TenantLifecycle,
	})
	if err != nil {
		return err
	}
	defer server.Stop()

	r.ops.metrics.MustRegister(queueMetrics(server), eventMetrics(publisher, all), cacheMetrics(g), queryMetrics(runner, workspace), poolMetrics(r.pool))
	r.ops.setCheck(func(ctx context.Context) error { return r.check(ctx, g, server) })
	defer r.ops.setCheck(failing(errors.New("stopping")))
	if waitFor(ctx, r.log, "NATS", forever, func() (bool, error) { return !r.requests.IsClosed(), server.Check() }) != nil {
		return r.awaitEnd(ctx)
	}
	r.log.Info("ready", "natsUrls", r.config.Bus.Where())
	if ready != nil {
		ready()
	}
	return r.awaitEnd(ctx)
}

// startHTTP serves the REST API and the explorer, if they are on.
func (r *replica) startHTTP(svc *service.Service, lanes admission.Lanes) (stop func(), err error) {
	settings := r.config.HTTP
	if settings.Addr == "" {
		return func() {}, nil
	}
	server, err := httpapi.Start(httpapi.Options{
		Addr: settings.Addr, Credentials: settings.Credentials, Tenant: settings.Tenant, ClientTimeout: settings.ClientTimeout,
		Service: svc, Admission: lanes, Requests: r.telemetry, Log: r.log, Pages: explorer.Handler(),
	})
	if err != nil {
		return nil, fmt.Errorf("ARMP_HTTP_ADDR: %w", err)
	}
	r.log.Info("serving HTTP", "httpAddr", server.Address(), "open", settings.Credentials.None())
	if settings.Listening != nil {
		settings.Listening(server.Address())
	}
	return server.Stop, nil
}

func (r *replica) broker(ctx context.Context) (outbox.Broker, error) {
	events := &natsapi.Events{Conn: r.events, Instance: r.config.Bus.Instance, Schema: r.config.EventSchema, MaxMessage: r.config.Bus.MaxMessage}
	if r.config.EventStream == "" {
		return events, nil
	}
	stream, err := natsapi.NewStream(events, r.config.EventStream, r.config.EventStreamDomain, r.log)
	if err != nil {
		return nil, err
	}
	// This creates the stream now, so that consumers can be set up before the first write.
	// Requests need not wait for it.
	if _, err := stream.Begin(ctx); err != nil {
		r.log.Warn("events will wait for their stream", "error", err)
	}
	return stream, nil
}

// awaitEnd returns when ctx ends, or when nats.go gives a connection up, as it does
// after a server error that it does not know.
func (r *replica) awaitEnd(ctx context.Context) error {
	requests, events := r.requests.StatusChanged(nats.CLOSED), r.events.StatusChanged(nats.CLOSED)
	for {
		for _, conn := range []*nats.Conn{r.requests, r.events} {
			if conn.IsClosed() {
				return errors.Join(errors.New("NATS closed the connection for good"), conn.LastError())
			}
		}
		select {
		case <-ctx.Done():
			r.log.Info("stopping")
			return nil
		case <-requests:
		case <-events:
		}
	}
}

// check says what keeps the replica from serving.
func (r *replica) check(ctx context.Context, g *engine.Graph, server *natsapi.Server) error {
	var problems []error
	if !r.requests.IsConnected() || !r.events.IsConnected() {
		problems = append(problems, errNATSUnreachable)
	} else if err := server.Check(); err != nil {
		problems = append(problems, err)
	}
	// This is the query that every read waits for. It needs a primary, and no connection of its own.
	if _, err := g.Latest(ctx, nil); errors.Is(err, relations.ErrUnavailable) {
		problems = append(problems, errPostgresUnreachable)
	}
	return errors.Join(problems...)
}

func (r *replica) disconnect() {
	for _, conn := range []*nats.Conn{r.requests, r.events} {
		if conn != nil {
			_ = conn.FlushTimeout(time.Second) // If NATS is away, there is no one to deliver to.
			conn.Close()
		}
	}
	if r.pool != nil {
		closeDatabase(r.pool)
	}
}
