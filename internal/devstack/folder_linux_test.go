package devstack

import (
	"os"
	"path/filepath"
	"testing"
)

func wantMode(t *testing.T, path string, want os.FileMode) {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	if got := info.Mode().Perm(); got != want {
		t.Errorf("%s has mode %o, want %o", path, got, want)
	}
}

func TestDataMayLieInAPrivateFolderAndStaysPrivate(t *testing.T) {
	t.Parallel()
	private := filepath.Join(t.TempDir(), "private")
	must(t, os.Mkdir(private, 0o700))
	p := startPostgres(t, PostgresOptions{Dir: filepath.Join(private, "postgres")})
	leaveNote(t, p.URL())

	wantMode(t, private, 0o700)
	wantMode(t, p.folder.Name(), 0o700)
	wantMode(t, p.folder.path(passwordName), 0o600)
}

func TestFolderThatIsInUseForOtherThingsKeepsItsOwner(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "thesis.txt"), nil, 0o600))
	f, err := openFolder(dir)
	if isRoot() {
		wantMessage(t, err, dir, "not empty")
		return
	}
	must(t, err) // Only root has cause to give a folder away.
	must(t, f.Close())
}

// Systems without /proc rely on this check.
func TestFolderThatBlocksTheWayIsNamed(t *testing.T) {
	t.Parallel()
	as, err := defaultAccount()
	must(t, err)
	open := publicTempDir(t)
	must(t, checkEnterable(open, as))

	closed := filepath.Join(open, "closed")
	must(t, os.Mkdir(closed, 0o600))
	wantMessage(t, checkEnterable(filepath.Join(closed, "a", "b"), as), "cannot enter "+closed+";", "--data-dir")
}

func TestDefaultDataDir(t *testing.T) {
	t.Setenv("HOME", "/home/ada")
	for xdg, want := range map[string]string{
		"":         "/home/ada/.local/share/armp/dev",
		"relative": "/home/ada/.local/share/armp/dev",
		"/data":    "/data/armp/dev",
	} {
		t.Setenv("XDG_DATA_HOME", xdg)
		if isRoot() {
			want = "/var/lib/armp/dev"
		}
		if got, err := DefaultDataDir(); err != nil || got != want {
			t.Errorf("with XDG_DATA_HOME=%s: got %s (%v), want %s", xdg, got, err, want)
		}
	}
}
