package devstack

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"
)

const (
	startTimeout = 2 * time.Minute // Crash recovery counts toward it.
	stopTimeout  = 30 * time.Second
	pollInterval = 10 * time.Millisecond
	retryDelay   = 100 * time.Millisecond
)

// The signals that stop Postgres, as pg_ctl names them.
const (
	fastShutdown      = "INT"
	immediateShutdown = "QUIT"
)

// postmaster is one run of the server's main process.
type postmaster struct {
	*process
	logOffset  int64 // Where this run's lines begin.
	toldToStop atomic.Bool
}

// start runs the server, trying again for as long as the obstacle is one that passes.
func (p *Postgres) start(ctx context.Context) error {
	tooSlow := fmt.Errorf("not ready after %s (see %s)", startTimeout, p.folder.path(logName))
	ctx, cancel := context.WithTimeoutCause(ctx, startTimeout, tooSlow)
	defer cancel()
	anyPort := p.port == 0
	for attempt := 1; ; attempt++ {
		if err := p.clearLeftover(ctx); err != nil {
			return fmt.Errorf("stop an earlier Postgres: %w", err)
		}
		err := p.launch(ctx, anyPort)
		switch {
		case err == nil:
			return nil
		case exitedSaying(err, `lock file "postmaster.pid" already exists`), exitedSaying(err, "pre-existing shared memory block"):
			if attempt == 1 {
				p.log.Info("waiting for an earlier Postgres to stop", "folder", p.folder.Name())
			}
		case anyPort && exitedSaying(err, "Is another postmaster already running on port"):
			// Something took the free port first.
		default:
			return fmt.Errorf("start Postgres: %w", err)
		}
		if cause := pause(ctx, retryDelay); cause != nil {
			return fmt.Errorf("start Postgres: %w: %w", cause, err)
		}
	}
}

// launch makes one attempt to start the server, and leaves no process if it fails.
func (p *Postgres) launch(ctx context.Context, anyPort bool) (err error) {
	if anyPort {
		if p.port, err = freePort(); err != nil {
			return err
		}
	}
	server, err := p.spawn(ctx)
	if err != nil {
		return err
	}
	for !server.hasExited() {
		if file, ok := p.folder.readPIDFile(); ok && file.pid == server.pid() && file.ready {
			p.server = server
			return nil
		}
		if err := pause(ctx, pollInterval); err != nil {
			return errors.Join(err, p.stop(server, immediateShutdown))
		}
	}
	return p.folder.explainExit(server)
}

func (p *Postgres) spawn(ctx context.Context) (*postmaster, error) {
	log, offset, err := p.folder.openLog()
	if err != nil {
		return nil, err
	}
	defer log.Close()

	// Some distributions turn the collector on, which would take the log elsewhere.
	args := []string{"-h", loopback, "-p", strconv.Itoa(p.port), "-c", "unix_socket_directories=", "-c", "logging_collector=off"}
	for name, value := range p.settings {
		args = append(args, "-c", name+"="+value)
	}
	cmd := p.command(context.WithoutCancel(ctx), "postgres", args...)
	cmd.Stdout, cmd.Stderr = log, log
	process, err := startProcess(cmd)
	if err != nil {
		return nil, err
	}
	return &postmaster{process: process, logOffset: offset}, nil
}

// stop signals the server and waits for it to exit. One that will not is killed.
func (p *Postgres) stop(server *postmaster, signal string) error {
	if server.hasExited() {
		return nil
	}
	server.toldToStop.Store(true)
	signalErr := p.signal(server.pid(), signal) // No matter, if the server was exiting anyway.
	if server.exitsWithin(stopTimeout) {
		return nil
	}
	killErr := server.cmd.Process.Kill()
	server.exitsWithin(stopTimeout)
	return errors.Join(fmt.Errorf("killed Postgres, which had not stopped after %s", stopTimeout), signalErr, killErr)
}

// signal goes through pg_ctl, which knows how to signal Postgres on Windows too.
func (p *Postgres) signal(pid int, signal string) error {
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	_, err := output(p.binaries.command(ctx, p.folder.account, "pg_ctl", "kill", signal, strconv.Itoa(pid)))
	return err
}
