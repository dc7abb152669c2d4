package devstack

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Binaries is an installation of Postgres.
type Binaries struct {
	Dir   string // Holds postgres, initdb and pg_ctl.
	Major int
}

// AnyVersion asks for Postgres binaries of whichever major version is at hand.
const AnyVersion = 0

// findBinaries returns installed binaries, or else downloaded ones.
func findBinaries(ctx context.Context, major int, download Download, log *slog.Logger) (Binaries, error) {
	binaries, installedErr := InstalledBinaries(ctx, major)
	if installedErr == nil || ctx.Err() != nil {
		return binaries, installedErr
	}
	log.Info("fetching Postgres, unless an earlier run has", "reason", installedErr)
	binaries, downloadErr := download.Binaries(ctx, major)
	if downloadErr != nil {
		return Binaries{}, fmt.Errorf("%s, or set DATABASE_URL: %w, and %w", installAdvice(major), installedErr, downloadErr)
	}
	return binaries, nil
}

func installAdvice(major int) string {
	how := "apt install postgresql"
	switch {
	case major != AnyVersion:
		return fmt.Sprintf("install Postgres %d", major)
	case runtime.GOOS == "darwin":
		how = "brew install postgresql"
	case runtime.GOOS == "windows":
		how = "conda install postgresql"
	}
	return fmt.Sprintf("install Postgres (%s, say)", how)
}

// command prepares one of the installation's programs to run as an account.
func (b Binaries) command(ctx context.Context, as *account, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(b.Dir, program), args...) //nolint:gosec // Running Postgres is the point.
	cmd.SysProcAttr = childAttributes(as)
	cmd.Dir = b.Dir // The account may be unable to enter armp's working directory.
	// The user's PG variables are about some other server. The C locale exists
	// everywhere, and keeps the messages that armp reads in English.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") })
	cmd.Env = append(cmd.Env, "LC_ALL=C")
	return cmd
}
