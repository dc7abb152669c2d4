package devstack

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const versionTimeout = 30 * time.Second

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// InstalledBinaries looks for a major version of Postgres, or [AnyVersion], on
// PATH and then in Debian's, Homebrew's and conda's places.
func InstalledBinaries(ctx context.Context, major int) (Binaries, error) {
	return firstUsable(ctx, slices.Concat(filepath.SplitList(os.Getenv("PATH")), packagedDirs()), major)
}

// packagedDirs is a variable so that a test can stand for a machine with no Postgres.
var packagedDirs = func() []string {
	patterns := []string{
		"/usr/lib/postgresql/*/bin",
		"/opt/homebrew/opt/postgresql*/bin",
		"/usr/local/opt/postgresql*/bin",
		"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	}
	condas := []string{os.Getenv("CONDA_PREFIX"), "/opt/conda"}
	if home, err := os.UserHomeDir(); err == nil {
		for _, name := range []string{"miniforge3", "miniconda3", "anaconda3", "micromamba"} {
			condas = append(condas, filepath.Join(home, name))
		}
	}
	for _, conda := range condas {
		patterns = append(patterns, filepath.Join(conda, "bin"), filepath.Join(conda, "Library", "bin"))
	}

	var dirs []string
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // A malformed pattern matches nothing.
		slices.Reverse(matches)              // Newest first.
		dirs = append(dirs, matches...)
	}
	return dirs
}

// firstUsable returns the first installation in dirs that runs and has the wanted
// version. Its error says what was wrong with each of the others.
func firstUsable(ctx context.Context, dirs []string, major int) (Binaries, error) {
	var rejected []string
	seen := map[string]bool{}
	for _, dir := range dirs {
		dir, ok := installationAt(dir)
		if !ok || seen[dir] {
			continue
		}
		seen[dir] = true
		binaries, err := inspect(ctx, dir)
		switch {
		case ctx.Err() != nil:
			return Binaries{}, context.Cause(ctx)
		case err != nil:
			rejected = append(rejected, err.Error())
		case major != AnyVersion && binaries.Major != major:
			rejected = append(rejected, fmt.Sprintf("%s has version %d", dir, binaries.Major))
		default:
			return binaries, nil
		}
	}
	if len(rejected) == 0 {
		return Binaries{}, errors.New("no Postgres is installed")
	}
	return Binaries{}, fmt.Errorf("no installed Postgres will do (%s)", strings.Join(rejected, "; "))
}

// installationAt returns the real home of the server in dir. PATH often holds links
// to only a few of an installation's programs.
func installationAt(dir string) (string, bool) {
	if !filepath.IsAbs(dir) {
		return "", false
	}
	path, err := exec.LookPath(filepath.Join(dir, "postgres"))
	if err != nil {
		return "", false
	}
	path, err = filepath.EvalSymlinks(path)
	return filepath.Dir(path), err == nil
}

// inspect asks an installation its version. It does so as the account that would run
// the server, which rules out, say, a conda in root's home.
func inspect(ctx context.Context, dir string) (Binaries, error) {
	for _, program := range []string{"initdb", "pg_ctl"} {
		if _, err := exec.LookPath(filepath.Join(dir, program)); err != nil {
			return Binaries{}, fmt.Errorf("%s lacks %s", dir, program)
		}
	}
	as, err := defaultAccount()
	if err != nil {
		return Binaries{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, versionTimeout)
	defer cancel()
	binaries := Binaries{Dir: dir}
	out, err := output(binaries.command(ctx, as, "postgres", "--version"))
	if err != nil {
		if as != nil {
			return Binaries{}, fmt.Errorf("%s does not run as user %d: %w", dir, as.uid, err)
		}
		return Binaries{}, fmt.Errorf("%s does not run: %w", dir, err)
	}
	match := versionPattern.FindSubmatch(out)
	if match == nil {
		return Binaries{}, fmt.Errorf("%s gives its version as %q", dir, out)
	}
	binaries.Major, err = strconv.Atoi(string(match[1]))
	return binaries, err
}
