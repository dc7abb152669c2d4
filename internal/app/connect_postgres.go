package app

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/migrations"
)

// openDatabase returns a pool on a database that is up to date.
func openDatabase(ctx context.Context, url string, log *slog.Logger, timeout time.Duration) (*pgxpool.Pool, error) {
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
	err = waitFor(ctx, log, "Postgres", timeout, func() (bool, error) {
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
