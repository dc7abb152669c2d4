//go:build long && unix

// Package deploy tests the chart and the Compose file against the real tools and the real program.
// It needs helm, kubectl, kube-apiserver, etcd, promtool and docker-compose, which .ci/install fetches.
package deploy

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/armp/armp/internal/testkit"
)

var armpBinary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "armp-test-")
	if err == nil {
		armpBinary = filepath.Join(dir, "armp")
		build := exec.Command("go", "build", "-o", armpBinary, "../../cmd/armp")
		build.Stderr = os.Stderr
		err = build.Run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "build armp:", err)
		os.Exit(1)
	}
	testkit.Main(m, func() error { return os.RemoveAll(dir) })
}
