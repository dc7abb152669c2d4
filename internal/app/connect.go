package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/migrations"
)

const (
	retryInterval = 250 * time.Millisecond
	dialTimeout   = 2 * time.Second
)

// waitFor tries until it succeeds, ctx ends, giveUp fires, or it meets an error that waiting won't mend.
func waitFor(ctx context.Context, log *slog.Logger, what string, giveUp <-chan time.Time, try func() (retry bool, err error)) error {
	warnings := guard.NewThrottle(log)
	for {
		retry, err := try()
		if err == nil || !retry || ctx.Err() != nil {
			return err
		}
		warnings.Warn("waiting for "+what, "error", err)
		select {
		case <-time.After(retryInterval):
		case <-giveUp:
			return fmt.Errorf("gave up waiting for %s: %w", what, err)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// openDatabase returns a pool on a database that is up to date.
func openDatabase(ctx context.Context, url string, log *slog.Logger, giveUp <-chan time.Time) (*pgxpool.Pool, error) {
	config, err := postgres.ParseURL(url)
	if err != nil {
		return nil, fmt.Errorf("DATABASE_URL %w", err)
	}
	// pgx reads sslrootcert only when it parses the URL, and a CA may be renewed under a running replica.
	config.BeforeConnect = func(_ context.Context, conn *pgx.ConnConfig) error {
		if renewed, err := postgres.ParseURL(url); err == nil {
			conn.Config = renewed.ConnConfig.Config
		}
		return nil
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	err = waitFor(ctx, log, "Postgres", giveUp, func() (bool, error) {
		err := migrations.Up(ctx, pool)
		switch {
		case postgres.IsTLSFailure(err):
			return false, fmt.Errorf("TLS to Postgres failed; check the host, sslmode, sslrootcert, sslcert and sslkey in DATABASE_URL, or the PGSSL variables: %w", err)
		case postgres.IsRejection(err):
			return false, fmt.Errorf("the database in DATABASE_URL, or the KAA_POSTGRESQL_ variables, turned armp down: %w", err)
		}
		return postgres.IsOutage(err), err
	})
	if err != nil {
		closeDatabase(pool)
		return nil, err
	}
	return pool, nil
}

// closeDatabase does not wait for ever: pgx spends 15 seconds on each connection to a server that has vanished.
func closeDatabase(pool *pgxpool.Pool) {
	closed := make(chan struct{})
	go func() {
		pool.Close()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(2 * time.Second):
	}
}

// connectNATS returns a connection that never stops reconnecting.
func (r *replica) connectNATS(ctx context.Context, purpose string, more ...nats.Option) (conn *nats.Conn, err error) {
	log := r.log.With("connection", purpose)
	warnings := guard.NewThrottle(log)
	options := append([]nats.Option{
		nats.Name("armp " + r.config.ReplicaID + " " + purpose),
		nats.CustomInboxPrefix("_INBOX_armp"), // So that armp needs no right to hear other clients' replies.
		nats.Timeout(dialTimeout),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryInterval),
		// By default a server whose packets vanish goes unnoticed for minutes.
		nats.PingInterval(2 * time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(5 * time.Second),
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { warnings.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS") }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if refusal, ok := errors.AsType[BusSettingsError](r.config.Bus.explain(err)); ok {
				warnings.Warn("cannot reconnect to NATS", "error", refusal)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			warnings.Warn("NATS reported an error", "error", err)
		}),
	}, more...)

	err = waitFor(ctx, log, "NATS", nil, func() (bool, error) {
		conn, err = r.config.Bus.Connect(options...)
		refusal, refused := errors.AsType[BusSettingsError](err)
		return !refused || refusal.mayPass, err
	})
	return conn, err
}

// abortingDialer makes connections that drop their unsent bytes when closed. Otherwise
// the kernel could deliver old events after the network heals, and after newer ones.
type abortingDialer struct{}

func (abortingDialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, dialTimeout)
	if tcp, ok := conn.(*net.TCPConn); ok {
		err = tcp.SetLinger(0)
	}
	return conn, err
}
