//go:build unix

package devstack

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestCtrlCReachesOnlyArmpWhichStopsPostgres(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	armp := startChild(t, dir)
	armp.databaseURL(t)
	f, err := openFolder(filepath.Join(dir, "postgres"))
	must(t, err)
	defer f.Close()
	file, ok := f.readPIDFile()
	if !ok {
		t.Fatal("no pid file")
	}
	if group, err := syscall.Getpgid(file.pid); err != nil || group != file.pid {
		t.Errorf("Postgres, pid %d, is in process group %d (%v)", file.pid, group, err)
	}

	must(t, syscall.Kill(-armp.pid(), syscall.SIGINT)) // To the whole group, as a terminal does.
	<-armp.exited
	must(t, armp.err)

	wantAbsent(t, f.path(pidFileName))
	log, err := os.ReadFile(f.path(logName))
	must(t, err)
	if !strings.Contains(string(log), "fast shutdown") {
		t.Errorf("the shutdown was not clean:\n%s", log)
	}
}
