// Package devstack runs the local servers behind "armp dev": NATS in process, and
// a real Postgres as a child process. Both listen on loopback only, and keep
// their data in one folder:
//
//	lock        held while a stack runs
//	nats/       JetStream's store
//	postgres/   data/, password and server.log
//
// [Start] runs both. Tests that need Postgres alone use [StartPostgres].
package devstack

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

const loopback = "127.0.0.1"

// Options configures [Start].
type Options struct {
	// DataDir holds all that lasts. Empty means [DefaultDataDir].
	DataDir string
	// NATSPort is where NATS listens. Zero means a free port.
	NATSPort int
	// DatabaseURL, if set, is used in place of a Postgres of the stack's own.
	DatabaseURL string
	// Log hears of slow steps and of NATS's warnings. Nil discards them.
	Log *slog.Logger
}

// Stack is a running NATS server and a database.
type Stack struct {
	NATSURL     string
	DatabaseURL string // Includes the password.
	DataDir     string // Absolute.

	lock     *flock.Flock
	nats     *server.Server
	postgres *Postgres // Nil when the database is the caller's.
}

// Start returns once both servers accept connections. They outlive ctx, and run
// until [Stack.Close].
func Start(ctx context.Context, opts Options) (_ *Stack, err error) {
	log := opts.Log
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	s := &Stack{DatabaseURL: opts.DatabaseURL}
	if s.DataDir, err = makeDataDir(opts.DataDir); err != nil {
		return nil, err
	}
	if s.lock, err = lockDataDir(s.DataDir); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.Close())
		}
	}()

	// NATS goes first, so that a busy port is reported before anything slow begins.
	if s.nats, err = startNATS(ctx, opts.NATSPort, filepath.Join(s.DataDir, "nats"), log); err != nil {
		return nil, err
	}
	s.NATSURL = s.nats.ClientURL()

	if s.DatabaseURL == "" {
		s.postgres, err = StartPostgres(ctx, PostgresOptions{Dir: filepath.Join(s.DataDir, "postgres"), Log: log})
		if err != nil {
			return nil, err
		}
		s.DatabaseURL = s.postgres.URL()
	}
	return s, nil
}

// Wait blocks until the stack's Postgres dies, and says why. It returns nil when
// ctx ends first, so it can run in an errgroup beside the service.
func (s *Stack) Wait(ctx context.Context) error {
	if s.postgres == nil {
		<-ctx.Done()
		return nil
	}
	return s.postgres.Wait(ctx)
}

// Close stops both servers cleanly and frees the data folder. It may be called
// more than once.
func (s *Stack) Close() error {
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	var err error
	if s.postgres != nil {
		err = s.postgres.Close()
	}
	return errors.Join(err, s.lock.Unlock())
}
