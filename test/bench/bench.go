package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/test/bench/internal/bus"
	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/replica"
	"github.com/armp/armp/test/bench/internal/report"
)

// bench is one run: the servers that every work shares, and the findings so far.
type bench struct {
	options
	sizes  sizes
	estate *estate.Estate
	report report.Report

	dir         string // It is removed at the end.
	natsAddress string
	bus         *bus.Bus
	postgres    *pgxpool.Pool

	// What is slow to set up waits for the first work that needs it.
	instances    map[string]*replica.Instance
	plain        contender
	alternatives *alternatives

	closers []func()
}

func (b *bench) open(ctx context.Context) error {
	b.sizes = fullSizes
	if b.brief {
		b.sizes, b.report.NoVerdicts = briefSizes, true
	}
	b.estate = b.sizes.estateOf(1)
	b.instances = map[string]*replica.Instance{}

	dir, err := os.MkdirTemp("", "armp-bench-")
	if err != nil {
		return err
	}
	b.dir = dir
	b.onClose(func() { logCleanupError(os.RemoveAll(dir)) })
	if b.logDir == "" {
		b.logDir = dir
	}
	if err := os.MkdirAll(b.logDir, 0o750); err != nil {
		return err
	}
	if b.programs[current] == "" {
		if b.programs[current], err = buildArmp(ctx, dir); err != nil {
			return err
		}
	}
	if err := b.startNATS(ctx); err != nil {
		return err
	}
	postgresVersion, err := b.startPostgres(ctx, filepath.Join(dir, "postgres"))
	if err != nil {
		return err
	}
	b.report.Notef("%d cores, %s/%s, %s, NATS %s, Postgres %s.",
		runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(), b.bus.ServerVersion(), postgresVersion)
	b.report.Notef("The estate has %d relations, and armp's cache size is %s. Figures are medians of %d rounds of %s: twice that for writes, and a third for queries.",
		b.estate.Size(), b.cacheSize, b.rounds, b.round)
	b.report.Notef("The peers' reads are easier than armp's: endpoints alone, as a flat list. Memory is resident, " +
		"without Postgres, and only armp is restarted for each work.")
	if b.programs[baseline] == "" {
		b.report.Notef("The baseline was not run, since -baseline was not given.")
	}
	return nil
}

func (b *bench) onClose(closer func()) { b.closers = append(b.closers, closer) }

func (b *bench) close() { b.closeFrom(0) }

// closeFrom runs all but the first few closers, from the last back.
func (b *bench) closeFrom(first int) {
	for _, closer := range slices.Backward(b.closers[first:]) {
		closer()
	}
	b.closers = b.closers[:first]
}

func logCleanupError(err error) {
	if err != nil {
		log.Print("while cleaning up: ", err)
	}
}

// buildArmp builds in armp's own module, so that the peers' libraries cannot raise the versions of armp's.
func buildArmp(ctx context.Context, dir string) (string, error) {
	log.Print("building armp")
	program := filepath.Join(dir, "armp")
	build := exec.CommandContext(ctx, "go", "-C", "../..", "build", "-o", program, "./cmd/armp") //nolint:gosec // The path is the benchmark's own.
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build armp (run in test/bench, or give -armp): %w\n%s", err, output)
	}
	return program, nil
}

func (b *bench) startNATS(ctx context.Context) (err error) {
	if b.natsAddress, err = child.FreeAddress(); err != nil {
		return err
	}
	if _, err = b.startRole(ctx, natsRole); err != nil {
		return err
	}
	if b.bus, err = bus.Connect(b.natsAddress); err != nil {
		return err
	}
	b.onClose(b.bus.Close)
	return nil
}

func (b *bench) startPostgres(ctx context.Context, dir string) (version string, _ error) {
	// Commits stay durable. The data fits the buffers, and no checkpoint falls in a round.
	server, err := devstack.StartPostgres(ctx, devstack.PostgresOptions{Dir: dir, Settings: map[string]string{
		"shared_buffers": "2GB", "max_connections": "300", "max_wal_size": "8GB", "checkpoint_timeout": "1h",
		// Statements are counted only in the databases that ask for it.
		"shared_preload_libraries": "pg_stat_statements", "pg_stat_statements.track": "none",
	}})
	if err != nil {
		return "", err
	}
	// The data is about to be removed, so it is not worth a last checkpoint.
	b.onClose(func() { logCleanupError(server.Crash()); logCleanupError(server.Close()) })
	if b.postgres, err = pgxpool.New(ctx, server.URL()); err != nil {
		return "", err
	}
	b.onClose(b.postgres.Close)
	err = b.postgres.QueryRow(ctx, "SELECT split_part(current_setting('server_version'), ' ', 1)").Scan(&version)
	return version, err
}
