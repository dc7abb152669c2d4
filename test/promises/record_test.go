//go:build long && unix

package promises

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/devstack"
)

var release = flag.String("release", "", "record this tree as that `VERSION`, such as v1.2.0")

// It runs in CI too, where it fails if a new table has no rows in the next dump.
func TestRecordARelease(t *testing.T) {
	require.Regexp(t, `^(v\d+\.\d+\.\d+)?$`, *release, "-release takes a tag, such as v1.2.0")
	files := map[string]string{}
	for name, describe := range lists {
		current := describe(t)
		files[name] = current.String()
		if isReleased(t, name) {
			requireKept(t, name, current)
		}
	}
	if *release != "" {
		older, _ := filepath.Glob(releasedDir + "*.sql")
		for _, path := range older {
			readBack(t, readFile(t, path))
		}
	}
	dump := makeDump(t)
	readBack(t, dump)
	if name := *release + ".sql"; !isReleased(t, name) {
		files[name] = dump
	}

	if *release == "" || t.Failed() {
		return
	}
	require.NoError(t, os.MkdirAll(releasedDir, 0o755))
	for name, text := range files {
		require.NoError(t, os.WriteFile(releasedDir+name, []byte(text), 0o644))
	}
}

func isReleased(t *testing.T, name string) bool {
	_, err := os.Stat(releasedDir + name)
	if errors.Is(err, fs.ErrNotExist) {
		return false
	}
	require.NoError(t, err)
	return true
}

// unportable matches pg_dump's comments, its commands for psql, and a setting that Postgres 15 and 16 lack.
var unportable = regexp.MustCompile(`(?m)^(--.*|\\(un)?restrict .*|SET transaction_timeout .*|)\n`)

// makeDump uses a server of its own, since pg_dump must be as new as its server.
func makeDump(t *testing.T) string {
	binaries, err := devstack.InstalledBinaries(t.Context(), devstack.AnyVersion)
	require.NoError(t, err)
	postgres, err := devstack.StartPostgres(t.Context(), devstack.PostgresOptions{
		Dir: t.TempDir(), Binaries: binaries, Settings: map[string]string{"fsync": "off", "timezone": "UTC"},
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, postgres.Close()) })

	fill(t, postgres.URL())
	command := exec.CommandContext(t.Context(), filepath.Join(binaries.Dir, "pg_dump"),
		"--no-owner", "--no-privileges", "--rows-per-insert=1000", "--dbname="+postgres.URL())
	command.Stderr = t.Output()
	out, err := command.Output()
	require.NoError(t, err)
	return "-- A database as a release of armp left it. TestRecordARelease wrote this file, and it never changes.\n" +
		unportable.ReplaceAllString(string(out), "")
}
