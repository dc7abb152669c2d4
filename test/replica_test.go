package test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// replica is a process of `armp serve`.
type replica struct {
	t       testing.TB
	cmd     *exec.Cmd
	logPath string
	exited  chan struct{}
}

// launchReplica does not wait for the replica to be ready.
func launchReplica(t testing.TB, env ...string) *replica {
	t.Helper()
	return launchBinary(t, armpBinary, env...)
}

func launchBinary(t testing.TB, binary string, env ...string) *replica {
	t.Helper()
	r := &replica{t: t, logPath: filepath.Join(t.TempDir(), "log"), exited: make(chan struct{})}
	log, err := os.Create(r.logPath)
	require.NoError(t, err)
	defer log.Close()

	r.cmd = exec.Command(binary, "serve")
	r.cmd.Env, r.cmd.Stderr = append([]string{"ARMP_OPS_ADDR=127.0.0.1:0", "GORACE=atexit_sleep_ms=0"}, env...), log
	require.NoError(t, r.cmd.Start())
	go func() {
		_ = r.cmd.Wait() // The status tells.
		close(r.exited)
	}()
	t.Cleanup(func() {
		r.kill()
		assert.NotContains(t, r.log(), "DATA RACE")
		if t.Failed() {
			t.Logf("a replica's log:\n%s", r.log())
		}
	})
	return r
}

func (r *replica) log() string {
	text, err := os.ReadFile(r.logPath)
	require.NoError(r.t, err)
	return string(text)
}

// awaitLog waits for a pattern, and returns its last group.
func (r *replica) awaitLog(pattern string) string {
	r.t.Helper()
	var match []string
	testkit.Eventually(r.t, func() error {
		if match = regexp.MustCompile(pattern).FindStringSubmatch(r.log()); match == nil {
			return fmt.Errorf("nothing in the log matches %s", pattern)
		}
		return nil
	})
	return match[len(match)-1]
}

// get returns the status and body of an ops route, as "200 ok".
func (r *replica) get(path string) string {
	r.t.Helper()
	request, err := http.NewRequestWithContext(context.Background(), http.MethodGet, "http://"+r.awaitLog(`"opsAddr":"([^"]+)"`)+path, nil)
	require.NoError(r.t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return fmt.Sprintf("%d %s", response.StatusCode, body)
}

func (r *replica) awaitReadiness(pattern string) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		if answer := r.get("/readyz"); !regexp.MustCompile(pattern).MatchString(answer) {
			return fmt.Errorf("/readyz says %q, and not %s", answer, pattern)
		}
		return nil
	})
}

func (r *replica) signal(signal syscall.Signal) { assert.NoError(r.t, r.cmd.Process.Signal(signal)) }

func (r *replica) kill() {
	_ = r.cmd.Process.Kill() // It may have ended already.
	<-r.exited
}

func (r *replica) awaitExit() int {
	r.t.Helper()
	await(r.t, r.exited)
	return r.cmd.ProcessState.ExitCode()
}

func await[T any](t testing.TB, signal <-chan T) T {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	defer cancel()
	select {
	case value := <-signal:
		return value
	case <-ctx.Done():
		require.FailNow(t, "gave up waiting for a signal")
		panic("unreachable")
	}
}
