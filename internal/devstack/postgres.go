package devstack

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/url"
	"os/exec"
	"path/filepath"
	"strconv"
)

const (
	superuser = "armp"
	database  = "postgres"
)

// PostgresOptions configures [StartPostgres].
type PostgresOptions struct {
	// Dir is the server's own folder, for its data, password and log. If it has no
	// data, some is made; data that it has is never removed. The caller must see that
	// no one else uses it, since a server found running there is stopped.
	Dir string
	// Binaries run the server. The zero value means installed ones that suit the
	// data, or else those of Download.
	Binaries Binaries
	Download Download
	// Port is where the server listens. Zero means a free port.
	Port int
	// Settings are further server parameters, such as "max_connections".
	Settings map[string]string
	// StandbyOf, if set, makes new data a streaming copy of that server's.
	StandbyOf *Postgres
	// Log hears of slow steps. Nil discards them.
	Log *slog.Logger
}

// Postgres is a server that runs as a child process. [Postgres.Restart] must not
// run at the same time as another method; the rest may overlap.
type Postgres struct {
	folder   *folder
	binaries Binaries
	settings map[string]string
	password string
	port     int
	log      *slog.Logger
	server   *postmaster // The latest; it may have exited.
}

// StartPostgres returns once the server accepts connections. It outlives ctx, and
// runs until [Postgres.Close].
func StartPostgres(ctx context.Context, opts PostgresOptions) (*Postgres, error) {
	folder, err := openFolder(opts.Dir)
	if err != nil {
		return nil, fmt.Errorf("open the folder for Postgres: %w", err)
	}
	p := &Postgres{folder: folder, binaries: opts.Binaries, settings: maps.Clone(opts.Settings), port: opts.Port, log: opts.Log}
	if p.log == nil {
		p.log = slog.New(slog.DiscardHandler)
	}
	if err = p.prepare(ctx, opts); err == nil {
		err = p.start(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return p, nil
}

// prepare sees that the server has binaries, data that they can read, and its password.
func (p *Postgres) prepare(ctx context.Context, opts PostgresOptions) error {
	major, err := p.folder.clusterVersion()
	if err != nil {
		return err
	}
	if p.binaries == (Binaries{}) {
		p.binaries, err = findBinaries(ctx, major, opts.Download, p.log)
	} else if major != AnyVersion && major != p.binaries.Major {
		err = fmt.Errorf("%s has version %d", p.binaries.Dir, p.binaries.Major)
	}
	switch {
	case err != nil && major != AnyVersion && ctx.Err() == nil:
		return fmt.Errorf("the data in %s needs Postgres %d, and is untouched; %w", p.folder.Name(), major, err)
	case err != nil:
		return err
	case major == AnyVersion:
		p.log.Info("creating a database", "folder", p.folder.Name(), "postgres", p.binaries.Major)
		if err := p.createCluster(ctx, opts.StandbyOf); err != nil {
			return fmt.Errorf("create a database in %s: %w", p.folder.Name(), err)
		}
	}
	p.password, err = p.folder.readPassword()
	return err
}

// URL connects to the server as its superuser. It includes the password.
func (p *Postgres) URL() string { return p.urlAt(p.port) }

func (p *Postgres) urlAt(port int) string {
	u := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(superuser, p.password),
		Host:     address(port),
		Path:     database,
		RawQuery: "sslmode=disable",
	}
	return u.String()
}

// Wait blocks until the server dies, and says why. It returns nil if ctx ends first,
// or if the server was told to stop.
func (p *Postgres) Wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-p.server.exited:
	}
	if p.server.toldToStop.Load() {
		return nil
	}
	return fmt.Errorf("the Postgres server died: %w", p.folder.explainExit(p.server))
}

// Stop shuts the server down cleanly, ending its sessions, if it is running.
func (p *Postgres) Stop() error { return p.stop(p.server, fastShutdown) }

// Crash stops the server without a checkpoint, so that its next start has to recover.
func (p *Postgres) Crash() error { return p.stop(p.server, immediateShutdown) }

// Restart stops the server if it is running, and starts it on the same port and data.
func (p *Postgres) Restart(ctx context.Context) error {
	if err := p.Stop(); err != nil {
		return err
	}
	return p.start(ctx)
}

// Close stops the server for good, and leaves its data.
func (p *Postgres) Close() error {
	return errors.Join(p.Stop(), p.folder.Close())
}

// WriteFile puts a file that only the server's user may read, such as a key or
// pg_hba.conf, among the server's data.
func (p *Postgres) WriteFile(name, content string) error {
	path := filepath.Join(dataName, name)
	if err := p.folder.WriteFile(path, []byte(content), 0o600); err != nil {
		return err
	}
	return p.folder.account.give(p.folder.Root, path)
}

// Run runs another of the installation's programs as the server's user, and returns
// its standard output. The environment points it at this server and its data, so
// that Run(ctx, "pg_dump") and Run(ctx, "pg_ctl", "promote") need nothing more.
func (p *Postgres) Run(ctx context.Context, program string, args ...string) ([]byte, error) {
	cmd := p.command(ctx, program, args...)
	cmd.Env = append(cmd.Env,
		"PGHOST="+loopback, "PGDATABASE="+database, "PGUSER="+superuser, "PGPASSWORD="+p.password)
	if p.port != 0 {
		cmd.Env = append(cmd.Env, "PGPORT="+strconv.Itoa(p.port))
	}
	out, err := output(cmd)
	if err != nil && ctx.Err() != nil {
		return nil, fmt.Errorf("%s: %w", program, context.Cause(ctx))
	}
	return out, err
}

func (p *Postgres) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := p.binaries.command(ctx, p.folder.account, program, args...)
	cmd.Env = append(cmd.Env, "PGDATA="+p.folder.sharedPath(dataName))
	p.folder.share(cmd)
	return cmd
}
