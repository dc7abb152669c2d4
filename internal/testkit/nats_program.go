package testkit

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"
)

// NATSURL starts a server for a test that needs nothing of it but its URL. That is the program
// in ARMP_TEST_NATS_SERVER if there is one, which lets the tests run on another version of NATS.
func NATSURL(t testing.TB, jetStream bool) string {
	t.Helper()
	program := os.Getenv("ARMP_TEST_NATS_SERVER")
	if program == "" {
		return NATS(t, func(o *server.Options) { o.JetStream = jetStream }).ClientURL()
	}

	dir := t.TempDir()
	args := []string{"--addr", "127.0.0.1", "--port", "-1", "--ports_file_dir", dir}
	if jetStream {
		args = append(args, "--jetstream", "--store_dir", dir)
	}
	cmd := exec.Command(program, args...) //nolint:gosec // Running it is the point.
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // It may have ended already.
		_ = cmd.Wait()
	})

	var ports struct{ NATS []string }
	Eventually(t, func() error {
		text, err := os.ReadFile(filepath.Join(dir, fmt.Sprintf("%s_%d.ports", filepath.Base(program), cmd.Process.Pid))) //nolint:gosec // The folder is the test's.
		if err != nil {
			return err
		}
		return json.Unmarshal(text, &ports)
	})
	return ports.NATS[0]
}
