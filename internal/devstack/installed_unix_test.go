//go:build unix

package devstack

import (
	"os"
	"path/filepath"
	"testing"
)

// publicTempDir is a temporary folder that Postgres's account can enter too.
func publicTempDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("/tmp", "armp-test-") //nolint:usetesting // t.TempDir is private.
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Chmod(dir, enterable))
	dir, err = filepath.EvalSymlinks(dir)
	must(t, err)
	return dir
}

// fakeInstallation holds programs that all run one script. Its callers are not
// parallel, since a fork while a script is open for writing keeps it from running.
func fakeInstallation(t *testing.T, script string) string {
	t.Helper()
	dir := publicTempDir(t)
	for _, program := range []string{"postgres", "initdb", "pg_ctl"} {
		path := filepath.Join(dir, program)
		must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o600))
		must(t, os.Chmod(path, 0o755))
	}
	return dir
}

func TestFirstUsableInstallationIsChosen(t *testing.T) {
	broken := fakeInstallation(t, `echo "libssl is missing" >&2; exit 127`)
	v16 := fakeInstallation(t, `echo "postgres (PostgreSQL) 16.4 (Debian 16.4-1)"`)
	v19 := fakeInstallation(t, `echo "postgres (PostgreSQL) 19beta1"`)
	partial := fakeInstallation(t, `echo "postgres (PostgreSQL) 17.0"`)
	must(t, os.Remove(filepath.Join(partial, "initdb")))
	dirs := []string{t.TempDir(), broken, partial, v16, v19}

	for major, want := range map[int]Binaries{AnyVersion: {v16, 16}, 19: {v19, 19}} {
		if got, err := firstUsable(patientContext(t), dirs, major); err != nil || got != want {
			t.Errorf("for version %d: got %v (%v), want %v", major, got, err, want)
		}
	}
	_, err := firstUsable(patientContext(t), dirs, 17)
	wantMessage(t, err, "libssl is missing", partial+" lacks initdb", v16+" has version 16")
}

func TestLinkOnPathLeadsToItsInstallation(t *testing.T) {
	installation, links := fakeInstallation(t, `echo "postgres (PostgreSQL) 12.1"`), t.TempDir()
	must(t, os.Symlink(filepath.Join(installation, "postgres"), filepath.Join(links, "postgres")))
	t.Setenv("PATH", links)

	if got, err := InstalledBinaries(patientContext(t), AnyVersion); err != nil || got.Dir != installation {
		t.Errorf("got %v (%v), want the one in %s", got, err, installation)
	}
}

func TestCondaEnvironmentIsSearched(t *testing.T) {
	prefix := publicTempDir(t)
	must(t, os.Rename(fakeInstallation(t, `echo "postgres (PostgreSQL) 77.0"`), filepath.Join(prefix, "bin")))
	t.Setenv("CONDA_PREFIX", prefix)

	_, err := InstalledBinaries(patientContext(t), 77)
	must(t, err)
}
