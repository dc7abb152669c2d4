package devstack

import (
	"context"
	"errors"
	"io/fs"
	"syscall"

	"github.com/jackc/pgx/v5"
)

// clearLeftover deals with what a killed armp, or a power cut, leaves in the way of
// a new server. When in doubt it does nothing, and Postgres's own lock decides.
func (p *Postgres) clearLeftover(ctx context.Context) error {
	file, ok := p.folder.readPIDFile()
	if !ok || !file.ready || file.host != loopback {
		return nil
	}
	if errors.Is(probePort(ctx, file.port), syscall.ECONNREFUSED) {
		// A server listens to the last, so this one is gone. Postgres would judge
		// by the pid, and refuse to start if another process has it by now.
		if err := p.folder.Remove(pidFileName); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	if p.isRunning(ctx, file) {
		p.log.Info("stopping a Postgres left by an earlier run", "pid", file.pid)
		_ = p.signal(file.pid, fastShutdown) // It may have just exited; if not, the next attempt is back here.
	}
	return nil
}

// isRunning proves that the server which wrote file is alive, and so still has its pid:
// whatever listens on its port takes our password, and has the very same file.
func (p *Postgres) isRunning(ctx context.Context, file pidFile) bool {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	conn, err := pgx.Connect(ctx, p.urlAt(file.port))
	if err != nil {
		return false
	}
	defer conn.Close(ctx)
	var theirs []byte
	err = conn.QueryRow(ctx, `SELECT pg_read_binary_file('postmaster.pid')`).Scan(&theirs)
	return err == nil && string(theirs) == file.text
}
