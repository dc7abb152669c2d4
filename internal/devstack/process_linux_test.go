package devstack

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
)

func TestPostgresStopsWhenArmpIsKilled(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	armp := startChild(t, dir)
	armp.databaseURL(t)
	armp.kill()

	eventually(t, "Postgres has shut down", func() bool {
		_, err := os.Stat(filepath.Join(dir, "postgres", pidFileName))
		return os.IsNotExist(err)
	})
}

func TestPostgresOutlivesTheThreadThatStartedIt(t *testing.T) {
	t.Parallel()
	p := startPostgres(t, PostgresOptions{})
	ctx := patientContext(t)
	var thread int
	restarted := make(chan error)
	var restart func()
	restart = func() {
		runtime.LockOSThread() // Never unlocked, so the thread ends with the goroutine.
		if thread = syscall.Gettid(); thread == os.Getpid() {
			go restart() // Go never ends the main thread, so use another.
			return
		}
		restarted <- p.Restart(ctx)
	}
	go restart()
	must(t, <-restarted)
	eventually(t, "the thread has ended", func() bool {
		_, err := os.Stat(fmt.Sprintf("/proc/self/task/%d", thread))
		return os.IsNotExist(err)
	})

	execute(t, p.URL(), `SELECT`)
}
