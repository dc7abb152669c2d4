//go:build unix

package test

import (
	"encoding/json"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

const devOnFreePorts = "dev --nats-port 0"

func TestDevDemoLastsAcrossRestartsAndKills(t *testing.T) {
	term := terminal{t, []string{"ARMP_OPS_ADDR=127.0.0.1:0"}}
	dir := t.TempDir()
	demo := func() *terminalJob { return term.start(term.armp(devOnFreePorts, "--demo", "--data-dir", dir)) }

	dev := demo()
	outputs := pasteTour(t, dev, armpBinary, "/")
	assert.Contains(t, outputs[0], "└── HVAC_ZONE/hq-east")
	assert.Equal(t, "Moved ENDPOINT/projector-tag to ROOM/hq-201 (revision 2).\n", outputs[1])
	assert.Contains(t, outputs[2], "\nENDPOINT/projector-tag ")
	assert.Contains(t, term.fail(devOnFreePorts, "--data-dir", dir), "another armp dev is using "+dir)

	postgres := postgresPID(t, dir)
	require.Equal(t, 0, dev.stop(syscall.SIGINT))
	assert.ErrorIs(t, syscall.Kill(postgres, 0), syscall.ESRCH, "Postgres has ended")

	dev = demo()
	assert.Equal(t, "Moved ENDPOINT/projector-tag to ROOM/hq-101 (revision 3).\n", pasteTour(t, dev, armpBinary, "/")[1])
	dev.stop(syscall.SIGKILL)

	dev = demo()
	assert.Equal(t, "Moved ENDPOINT/projector-tag to ROOM/hq-201 (revision 4).\n", pasteTour(t, dev, armpBinary, "/")[1])
}

func TestDevTourWorksUnderGoRun(t *testing.T) {
	term := terminalWithDatabase(t, "INSTANCE_NAME=trial")
	cmd := term.command("go", "run", "./cmd/armp", "dev", "--demo", "--nats-port=0", "--data-dir", t.TempDir(), "--tenant", "Ann's $HOME")
	cmd.Dir = ".."

	assert.Contains(t, pasteTour(t, term.start(cmd), "go run ./cmd/armp", "..")[1], "Moved")
}

func TestDevDemoLeavesDataAlone(t *testing.T) {
	path := "PATH=" + filepath.Dir(armpBinary) + ":" + os.Getenv("PATH")
	term, dir := terminalWithDatabase(t, path), t.TempDir()

	dev := term.start(term.armp(devOnFreePorts, "--data-dir", dir))
	assert.Contains(t, pasteTour(t, dev, "armp", "/", path)[2], "BUILDING/example > ROOM/example")
	require.Equal(t, 0, dev.stop(syscall.SIGTERM))
	assert.NoDirExists(t, filepath.Join(dir, "postgres"), "DATABASE_URL is used instead")

	dev = term.start(term.armp(devOnFreePorts, "--demo", "--data-dir", dir))
	dev.stderr.await("--demo leaves it as it is")
	outputs := pasteTour(t, dev, "armp", "/", path)
	assert.Contains(t, outputs[0], "\nBUILDING/example ")
	assert.Regexp(t, `\ndefault +2 +2 `, outputs[2], "the tour wrote nothing")
}

func TestDevReportsBusyPorts(t *testing.T) {
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer busy.Close()
	port := strconv.Itoa(busy.Addr().(*net.TCPAddr).Port)
	term := terminalWithDatabase(t, "ARMP_OPS_ADDR="+busy.Addr().String())

	assert.Regexp(t, port+" is in use.*--nats-port", term.fail("dev --nats-port", port, "--data-dir", t.TempDir()))
	assert.Regexp(t, "ARMP_OPS_ADDR.*"+port+".*in use", term.fail(devOnFreePorts, "--data-dir", t.TempDir()))
}

func TestDevMovesHealthOffABusyDefault(t *testing.T) {
	const usual = "127.0.0.1:8080"
	if busy, err := net.Listen("tcp", usual); err == nil { // Otherwise it is busy already.
		defer busy.Close()
	}
	term := terminalWithDatabase(t, "ARMP_OPS_ADDR=")
	dev := term.start(term.armp(devOnFreePorts, "--json", "--data-dir", t.TempDir()))

	var place struct{ OpsAddr string }
	require.NoError(t, json.Unmarshal([]byte(dev.stdout.await("")), &place))
	require.NotEqual(t, usual, place.OpsAddr)
	response, err := http.Get("http://" + place.OpsAddr + "/livez")
	require.NoError(t, err)
	defer response.Body.Close()
	assert.Equal(t, http.StatusOK, response.StatusCode)
}

// terminalWithDatabase spares a test the start of a Postgres.
func terminalWithDatabase(t *testing.T, env ...string) terminal {
	return terminal{t, append([]string{"DATABASE_URL=" + testkit.EmptyDatabase(t), "ARMP_OPS_ADDR=127.0.0.1:0"}, env...)}
}

// pasteTour runs the three commands that dev prints, in a new shell in dir, and returns their outputs.
func pasteTour(t *testing.T, dev *terminalJob, program, dir string, env ...string) (outputs [3]string) {
	t.Helper()
	another := terminal{t, env}
	dev.stdout.await("^Try these")
	for i := range outputs {
		line := dev.stdout.await(`\S`)
		require.Contains(t, line, " "+program+" ")
		shell := another.command("sh", "-c", line)
		shell.Dir = dir
		result := another.run(shell)
		require.Equal(t, 0, result.status, "%s%s", line, result.stderr)
		outputs[i] = result.stdout
	}
	return outputs
}

func postgresPID(t *testing.T, dataDir string) int {
	t.Helper()
	file, err := os.ReadFile(filepath.Join(dataDir, "postgres", "data", "postmaster.pid"))
	require.NoError(t, err)
	firstLine, _, _ := strings.Cut(string(file), "\n")
	pid, err := strconv.Atoi(firstLine)
	require.NoError(t, err)
	return pid
}
