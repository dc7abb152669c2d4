package testkit

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// releasedCommit is that of v1.0.0, whose replicas go on serving during an upgrade to this tree.
const releasedCommit = "6350920ad388e1f094ca32f56e97c725a79d5401"

// ReleasedBinary returns the path of the last release's armp. It is built from the checkout's
// history once, and kept in the user's cache beside the tools of CI.
func ReleasedBinary(t testing.TB) string {
	t.Helper()
	path, err := releasedBinary()
	if err != nil {
		t.Fatalf("build the last release, which needs git's history back to %.7s: %v", releasedCommit, err)
	}
	return path
}

var releasedBinary = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	path := filepath.Join(cache, "armp-ci", "released", "armp-"+releasedCommit)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, buildRelease(path)
})

// buildRelease works in a folder of its own, so that another test binary never finds half a program at path.
func buildRelease(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	source, err := os.MkdirTemp(filepath.Dir(path), "source-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(source) }()

	root, err := runIn(".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return err
	}
	if _, err := runIn(root, "git", "archive", "--output", filepath.Join(source, "source.tar"), releasedCommit); err != nil {
		return err
	}
	if _, err := runIn(source, "tar", "-xf", "source.tar"); err != nil {
		return err
	}
	if _, err := runIn(source, "go", "build", "-buildvcs=false", "-o", "armp", "./cmd/armp"); err != nil {
		return err
	}
	return os.Rename(filepath.Join(source, "armp"), path)
}

// runIn runs a program in a folder, and returns its output.
func runIn(dir, program string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", cmd, err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}
