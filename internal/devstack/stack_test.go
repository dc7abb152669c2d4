package devstack

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// givenURL spares a test the start of a Postgres. Nothing connects to it.
const givenURL = "postgres://given.invalid/armp"

func connectJetStream(t *testing.T, url string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url, nats.Timeout(patience), nats.NoReconnect())
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	must(t, err)
	return js
}

func TestDataLastsAcrossRestarts(t *testing.T) {
	t.Parallel()
	ctx, opts := patientContext(t), Options{DataDir: filepath.Join(t.TempDir(), "new folder")}
	first := startStack(t, opts)
	leaveNote(t, first.DatabaseURL)
	_, err := connectJetStream(t, first.NATSURL).CreateStream(ctx, jetstream.StreamConfig{Name: "kept"})
	must(t, err)
	must(t, first.Close())
	wantAbsent(t, filepath.Join(opts.DataDir, "postgres", pidFileName))

	second := startStack(t, opts)
	wantNote(t, second.DatabaseURL)
	_, err = connectJetStream(t, second.NATSURL).Stream(ctx, "kept")
	must(t, err)
}

func TestDataLastsAcrossKills(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := startChild(t, dir)
	leaveNote(t, first.databaseURL(t))
	first.kill()

	wantNote(t, startStack(t, Options{DataDir: dir}).DatabaseURL)
}

func TestKillDuringFirstStartLeavesAUsableFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := startChild(t, dir)
	eventually(t, "initdb has begun", func() bool {
		versions, _ := filepath.Glob(filepath.Join(dir, "postgres", "*", "PG_VERSION"))
		return len(versions) > 0
	})
	first.kill()

	leaveNote(t, startStack(t, Options{DataDir: dir}).DatabaseURL)
}

func TestStackIsDurableAndLocal(t *testing.T) {
	t.Parallel()
	stack := startStack(t, Options{DataDir: t.TempDir()})
	if !strings.HasPrefix(stack.NATSURL, "nats://127.0.0.1:") {
		t.Errorf("NATS listens at %s", stack.NATSURL)
	}
	for setting, want := range map[string]string{
		"server_encoding":         "UTF8",
		"listen_addresses":        "127.0.0.1",
		"unix_socket_directories": "",
		"fsync":                   "on",
		"synchronous_commit":      "on",
		"full_page_writes":        "on",
	} {
		if got := query(t, stack.DatabaseURL, "SHOW "+setting); got != want {
			t.Errorf("%s is %q, want %q", setting, got, want)
		}
	}
	if got := query(t, stack.DatabaseURL, `SELECT string_agg(DISTINCT auth_method, ',') FROM pg_hba_file_rules`); got != "scram-sha-256" {
		t.Errorf("clients may authenticate by %s", got)
	}
}

func TestGivenDatabaseMeansNoPostgres(t *testing.T) {
	t.Parallel()
	stack := startStack(t, Options{DataDir: t.TempDir(), DatabaseURL: givenURL})
	if stack.DatabaseURL != givenURL {
		t.Errorf("the database is %s", stack.DatabaseURL)
	}
	wantAbsent(t, filepath.Join(stack.DataDir, "postgres"))

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	must(t, stack.Wait(ended))
}

func TestBusyPortIsReportedBeforePostgresStarts(t *testing.T) {
	t.Parallel()
	dir, port := t.TempDir(), occupyPort(t)
	_, err := Start(patientContext(t), Options{DataDir: dir, NATSPort: port})
	wantMessage(t, err, "port "+strconv.Itoa(port)+" is in use", "--nats-port")
	wantAbsent(t, filepath.Join(dir, "postgres"))

	startStack(t, Options{DataDir: dir, DatabaseURL: givenURL}) // The failure freed the folder.
}

func TestImpossiblePortIsRefused(t *testing.T) {
	t.Parallel()
	_, err := Start(patientContext(t), Options{DataDir: t.TempDir(), NATSPort: 65536})
	wantMessage(t, err, "--nats-port", "65535")
}

func TestFailureOfNATSNamesItsCause(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "nats"), nil, 0o600))
	_, err := Start(patientContext(t), Options{DataDir: dir})
	wantMessage(t, err, "start NATS", "storage directory")
}

func TestFolderInUseIsReported(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	startStack(t, Options{DataDir: dir, DatabaseURL: givenURL})
	_, err := Start(patientContext(t), Options{DataDir: dir})
	wantMessage(t, err, "another armp dev", dir, "--data-dir")
	wantAbsent(t, filepath.Join(dir, "postgres"))
}

func TestWaitReportsTheDeathOfPostgres(t *testing.T) {
	t.Parallel()
	stack := startStack(t, Options{DataDir: t.TempDir()})
	must(t, stack.postgres.signal(stack.postgres.server.pid(), immediateShutdown))
	wantMessage(t, stack.Wait(patientContext(t)), "Postgres server died", logName, "immediate shutdown")
}
