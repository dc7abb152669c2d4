//go:build unix

package test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/relations"
)

func TestCommandsWriteAndRead(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}

	for _, step := range []struct{ line, want string }{
		{"link floor/1 contains room/101", "Linked FLOOR/1 CONTAINS ROOM/101 (revision 1).\n"},
		{"link ROOM/101 is-contained-by FLOOR/1", "Nothing to change: FLOOR/1 CONTAINS ROOM/101 is linked already (revision 1).\n"},
		{"--json link ZONE/east CONTAINS ROOM/101", `{"revision":2,"changed":true}` + "\n"},
		{"link ROOM/101 CONTAINS ENDPOINT/t-7", "Linked ROOM/101 CONTAINS ENDPOINT/t-7 (revision 3).\n"},
		{"move ROOM/101 --to FLOOR/2 --from floor", "Moved ROOM/101 to FLOOR/2 (revision 4).\n"},
		{"move --type MANAGES --to TEAM/ops ROOM/101", "Moved ROOM/101 to TEAM/ops (revision 5).\n"},
		{"tree ROOM/101", "FLOOR/2 > ROOM/101\nZONE/east > ROOM/101\nTEAM/ops -MANAGES-> ROOM/101\n\nROOM/101\n└── ENDPOINT/t-7\n"},
		{"unlink ZONE/east CONTAINS ROOM/101", "Unlinked ZONE/east CONTAINS ROOM/101 (revision 6).\n"},
		{"relations ROOM/101", "RELATION         ENTITY\nCONTAINS         ENDPOINT/t-7\nIS_CONTAINED_BY  FLOOR/2\nIS_MANAGED_BY    TEAM/ops\n"},
		{"relations ROOM/101 --type contains --json", `{"relationType":"CONTAINS","entityType":"ENDPOINT","entityId":"t-7"}` + "\n"},
		{"delete FLOOR/2 --dry-run", "unlink FLOOR/2 CONTAINS ROOM/101\nDry run: there would be 1 relation removed. Nothing was written.\n"},
		{"delete FLOOR/2 --cascade", "Deleted FLOOR/2 (revision 7).\n"},
		{"tree ENDPOINT/t-7 --json", "{}\n"},
		{"relations ENDPOINT/t-7 --json", ""},
	} {
		require.Equal(t, step.want, term.succeed(step.line).stdout, step.line)
	}
}

func TestCommandsExplainRefusals(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}
	term.succeed("link FLOOR/1 CONTAINS ROOM/101")
	term.succeed("link ZONE/east CONTAINS ROOM/101")

	assert.Regexp(t, `(?s)FLOOR/1.*ZONE/east.*--from`, term.fail("move ROOM/101 --to FLOOR/2"))
	loop := term.fail("link ROOM/101 CONTAINS FLOOR/1 --json")
	assert.Contains(t, loop, "loop")
	assert.NotContains(t, loop, "changes[0]")
	assert.Equal(t, 2, term.run(term.armp("tree ROOM")).status)
}

func TestTenantFlagOverridesVariable(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL, "ARMP_TENANT=acme"}}
	term.succeed("link A/a CONTAINS B/b")

	assert.Contains(t, term.succeed("tree A/a --json").stdout, `"tenantId":"acme"`)
	assert.Equal(t, "armp: A/a has no relations in tenant other\n", term.succeed("tree A/a --tenant other").stderr)
}

func TestTreeCommandFormats(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}
	term.succeed("link A/<a> CONTAINS B/b")
	term.succeed("link B/b CONTAINS C/c")

	sent, err := service.Client(t, "default").Tree(t.Context(), relations.Entity{Type: "A", ID: "<a>"}, client.TreeOptions{})
	require.NoError(t, err)
	assert.Equal(t, commandResult{stdout: string(sent.JSON) + "\n"}, term.succeed("tree A/<a> --json"))
	assert.Contains(t, term.succeed("tree A/<a> --format dot").stdout, `n1 -> n2 [label="CONTAINS"]`)
	assert.Contains(t, term.succeed("tree A/<a> --format mermaid").stdout, `n1 -->|"CONTAINS"| n2`)

	shallow := term.succeed("tree A/<a> --format json --depth 1")
	assert.JSONEq(t, `{"tenantId":"default","entityType":"A","entityId":"<a>","partial":true,"relations":[
		{"relationType":"CONTAINS","entityType":"B","entityId":"b","truncated":true}]}`, shallow.stdout)
	assert.Contains(t, shallow.stderr, "cut at --depth 1")
}

func TestApplyCommand(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}
	var chain strings.Builder
	for i := range relations.MaxDepth + 1 {
		fmt.Fprintf(&chain, `{"op":"link","sourceType":"N","sourceId":"%d","relationType":"CONTAINS","targetType":"N","targetId":"%d"}`+"\n", i, i+1)
	}
	file := filepath.Join(t.TempDir(), "chain.jsonl")
	require.NoError(t, os.WriteFile(file, []byte(chain.String()), 0o600))

	assert.Contains(t, term.succeed("apply --dry-run", file).stdout, "101 relations added")
	assert.Contains(t, term.pipe(`{"dryRun":true,"changes":[{"op":"move","entityType":"A","entityId":"a","toType":"B","toId":"b"}]}`, "apply -").stdout, "Nothing was written")
	assert.Contains(t, term.fail("apply --if-revision 3", file), "revision")
	assert.Equal(t, commandResult{stdout: "Applied 101 changes (revision 1).\n"}, term.pipe(chain.String(), "apply - --if-revision 0"))
	assert.Contains(t, term.pipe(`[{"op":"link"}]`, "apply -").stderr, "changes[0]: sourceType is missing")
	assert.Contains(t, term.fail("apply", file+".absent"), "chain.jsonl.absent")

	deep := term.succeed("tree N/0")
	assert.Contains(t, deep.stdout, "N/100 (cut)\n")
	assert.Contains(t, deep.stderr, "the tree is cut")
}

func TestCommandsSayWhereTheyLooked(t *testing.T) {
	bus := testkit.NATS(t, func(o *server.Options) { o.Username, o.Password = "user", "hunter2" })
	gone := testkit.NATS(t)
	goneAddr := gone.Addr().String()
	gone.Shutdown()
	gone.WaitForShutdown()

	mute := testkit.Connect(t, bus.ClientURL(), nats.UserInfo("user", "hunter2"))
	_, err := mute.SubscribeSync("kaa.v1.service.mute.>")
	require.NoError(t, err)
	require.NoError(t, mute.Flush())

	for name, tc := range map[string]struct{ password, addr, instance, line, want string }{
		"no NATS":        {"hunter2", goneAddr, "am", "tree A/a", "armp dev"},
		"no service":     {"hunter2", bus.Addr().String(), "absent", "tree A/a", "instance absent .*\n.*armp dev"},
		"wrong password": {"hunter3", bus.Addr().String(), "am", "events", "refused the credentials"},
		"no answer":      {"hunter2", bus.Addr().String(), "mute", "delete A/a --timeout 2s", "may have been applied.*\n.*--timeout"},
	} {
		t.Run(name, func(t *testing.T) {
			term := terminal{t, []string{"NATS_URLS=nats://user:" + tc.password + "@" + tc.addr, "INSTANCE_NAME=" + tc.instance}}
			message := term.fail(tc.line)
			assert.Regexp(t, tc.want, message)
			assert.Contains(t, message, "nats://"+tc.addr)
			assert.NotContains(t, message, "hunter")
		})
	}
}

func TestEventsCommand(t *testing.T) {
	service := armptest.Start(t)
	term := terminal{t, []string{"NATS_URLS=" + service.NATSURL}}
	own, all := term.start(term.armp("events --json")), term.start(term.armp("events --all-tenants"))
	own.stderr.await("listening")
	all.stderr.await("listening")

	term.succeed("link X/x CONTAINS Y/y --tenant other")
	assert.Contains(t, all.stdout.await("X/x"), "revision 1  other  X/x  0 relations above, 1 below")
	term.succeed("link A/a CONTAINS B/b")

	assert.NotContains(t, own.stdout.await(`"entityId":"[ax]"`), "other")
	term.succeed("delete A/a")
	var event map[string]any
	require.NoError(t, json.Unmarshal([]byte(own.stdout.await(`"entityId":"a","revision":2`)), &event))
	assert.NotEmpty(t, event["correlationId"])
	assert.Regexp(t, `^\d{4}-.*Z$`, event["time"])
	assert.Equal(t, map[string]any{
		"tenantId": "default", "entityType": "A", "entityId": "a", "revision": 2.0, "tree": map[string]any{},
		"correlationId": event["correlationId"], "time": event["time"],
	}, event)

	assert.Equal(t, 0, own.stop(syscall.SIGINT))
	assert.Equal(t, 0, all.stop(syscall.SIGTERM))
}

func TestEventsCommandOutlastsNATSAndBadMessages(t *testing.T) {
	bus := testkit.NATS(t)
	port := bus.Addr().(*net.TCPAddr).Port
	term := terminal{t, []string{"NATS_URLS=" + bus.ClientURL()}}
	events := term.start(term.armp("events"))
	events.stderr.await("listening")

	bus.Shutdown()
	bus.WaitForShutdown()
	events.stderr.await("reconnecting")
	bus = testkit.NATS(t, func(o *server.Options) { o.Port = port })
	events.stderr.await("warning: events may have been missed")

	// The new server may not have read the subscription yet, and would drop the message.
	conn := testkit.Connect(t, bus.ClientURL())
	require.Eventually(t, func() bool { return bus.GlobalAccount().SubscriptionInterest(avro.TreeUpdatedSubject("am")) }, terminalPatience, 10*time.Millisecond)
	require.NoError(t, conn.Publish(avro.TreeUpdatedSubject("am"), []byte("no event")))
	events.stderr.await("warning: malformed event")
	assert.Equal(t, 0, events.stop(syscall.SIGINT))
}

func TestServeCommand(t *testing.T) {
	term := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), "ARMP_OPS_ADDR=127.0.0.1:0"}}
	assert.Contains(t, term.fail("serve"), "DATABASE_URL")

	term.env = append(term.env, "DATABASE_URL="+testkit.EmptyDatabase(t))
	serve := term.start(term.armp("serve"))
	assert.True(t, json.Valid([]byte(serve.stderr.await("."))), "the log is JSON")
	require.Eventually(t, func() bool { return term.run(term.armp("link A/a CONTAINS B/b")).status == 0 }, terminalPatience, 50*time.Millisecond)
	assert.Equal(t, 0, serve.stop(syscall.SIGTERM))
}

func TestServeCommandHonoursTheTenantFlag(t *testing.T) {
	term := terminalWithDatabase(t, "NATS_URLS="+testkit.NATS(t).ClientURL(), "ARMP_HTTP_ADDR=127.0.0.1:0", "ARMP_TENANT=other")
	var logged struct{ HTTPAddr string }
	require.NoError(t, json.Unmarshal([]byte(term.start(term.armp("serve --tenant acme")).stderr.await("httpAddr")), &logged))

	response, err := http.Get("http://" + logged.HTTPAddr + "/am/api/v1/session")
	require.NoError(t, err)
	defer response.Body.Close()
	var session struct{ TenantID string }
	require.NoError(t, json.NewDecoder(response.Body).Decode(&session))
	assert.Equal(t, "acme", session.TenantID)
}

func TestVersionCommand(t *testing.T) {
	term := terminal{t: t}
	var build struct{ Version string }
	require.NoError(t, json.Unmarshal([]byte(term.succeed("version --json").stdout), &build))
	assert.NotEmpty(t, build.Version)
	assert.Contains(t, term.succeed("--version").stdout, "armp "+build.Version)
}

// terminalPatience only ends a test that is stuck. It allows for a download of Postgres.
const terminalPatience = 3 * time.Minute

// terminal runs programs with the given settings, and none of the developer's own.
type terminal struct {
	t   *testing.T
	env []string
}

type commandResult struct {
	status         int
	stdout, stderr string
}

var armpSetting = regexp.MustCompile(`^(ARMP_|NATS_|KAA_|INSTANCE_NAME=|REPLICA_ID=|DATABASE_URL=)`)

func (term terminal) command(program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), terminalPatience)
	term.t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), armpSetting.MatchString), term.env...)
	// Each job has a process group, as in a shell, and signals go to all of it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// armp returns the command whose arguments are the words of line, and then args.
func (term terminal) armp(line string, args ...string) *exec.Cmd {
	return term.command(armpBinary, append(strings.Fields(line), args...)...)
}

func (term terminal) run(cmd *exec.Cmd) commandResult {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		return commandResult{status: -1, stderr: err.Error()}
	}
	return commandResult{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func (term terminal) succeed(line string, args ...string) commandResult {
	term.t.Helper()
	result := term.run(term.armp(line, args...))
	require.Equal(term.t, 0, result.status, "armp %s: %s", line, result.stderr)
	return result
}

// fail expects status 1 with nothing on standard output, and returns the message.
func (term terminal) fail(line string, args ...string) string {
	term.t.Helper()
	result := term.run(term.armp(line, args...))
	require.Equal(term.t, commandResult{status: 1, stderr: result.stderr}, result, "armp %s", line)
	return result.stderr
}

// terminalJob is a program that runs until it is stopped, or the test ends.
type terminalJob struct {
	cmd            *exec.Cmd
	stdout, stderr *jobOutput
}

func (term terminal) start(cmd *exec.Cmd) *terminalJob {
	term.t.Helper()
	stdout, err := cmd.StdoutPipe()
	require.NoError(term.t, err)
	stderr, err := cmd.StderrPipe()
	require.NoError(term.t, err)
	require.NoError(term.t, cmd.Start())

	job := &terminalJob{cmd, &jobOutput{term.t, bufio.NewReader(stdout)}, &jobOutput{term.t, bufio.NewReader(stderr)}}
	term.t.Cleanup(func() {
		if cmd.ProcessState == nil {
			job.stop(syscall.SIGINT)
		}
	})
	return job
}

// stop signals the job, waits for it and its children, and returns its exit status.
func (job *terminalJob) stop(signal syscall.Signal) int {
	assert.NoError(job.stderr.t, syscall.Kill(-job.cmd.Process.Pid, signal))
	unread, _ := io.ReadAll(job.stderr.reader)
	_, _ = job.stderr.t.Output().Write(unread)
	_ = job.cmd.Wait() // The status tells.
	return job.cmd.ProcessState.ExitCode()
}

type jobOutput struct {
	t      *testing.T
	reader *bufio.Reader
}

// await reads up to the next line that matches pattern, and returns it.
func (o *jobOutput) await(pattern string) string {
	o.t.Helper()
	for wanted := regexp.MustCompile(pattern); ; {
		line, err := o.reader.ReadString('\n')
		require.NoError(o.t, err, "the output ended with no line that matches %s", pattern)
		if wanted.MatchString(line) {
			return line
		}
		o.t.Log(strings.TrimSpace(line))
	}
}
