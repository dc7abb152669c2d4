package devstack

import (
	"context"
	"errors"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/goleak"
)

// patience bounds every wait. No test passes or fails by coming near it.
const patience = 2 * time.Minute

func TestMain(m *testing.M) {
	if dir := os.Getenv(childDataDirVariable); dir != "" {
		os.Exit(runChild(dir))
	}
	goleak.VerifyTestMain(m)
}

func patientContext(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

// eventually polls for a change in another process, which has no way to signal it.
func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	ctx := patientContext(t)
	for !happened() {
		if pause(ctx, pollInterval) != nil {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantMessage checks that err is one line which holds every phrase.
func wantMessage(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", phrases)
	}
	if strings.Contains(err.Error(), "\n") {
		t.Errorf("the message has several lines: %v", err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the message lacks %q: %v", phrase, err)
		}
	}
}

func wantAbsent(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Lstat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%s should not exist; Lstat gave %v", path, err)
	}
}

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(patientContext(t), url)
	must(t, err)
	return conn
}

func execute(t *testing.T, url, sql string) {
	t.Helper()
	conn := connect(t, url)
	defer conn.Close(t.Context())
	_, err := conn.Exec(patientContext(t), sql)
	must(t, err)
}

func query(t *testing.T, url, sql string) string {
	t.Helper()
	conn := connect(t, url)
	defer conn.Close(t.Context())
	var value string
	must(t, conn.QueryRow(patientContext(t), sql).Scan(&value))
	return value
}

func leaveNote(t *testing.T, url string) {
	t.Helper()
	execute(t, url, `CREATE TABLE notes AS SELECT 'größe' AS note`)
}

func wantNote(t *testing.T, url string) {
	t.Helper()
	if got := query(t, url, `SELECT note FROM notes`); got != "größe" {
		t.Errorf("the note reads %q", got)
	}
}

// occupyPort listens on a loopback port until the test ends.
func occupyPort(t *testing.T) int {
	t.Helper()
	listener, err := net.Listen("tcp", address(0))
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().(*net.TCPAddr).Port
}

// startPostgres starts a server that does not sync, since no test cuts the power.
func startPostgres(t *testing.T, opts PostgresOptions) *Postgres {
	t.Helper()
	if opts.Dir == "" {
		opts.Dir = t.TempDir()
	}
	opts.Settings = map[string]string{"fsync": "off"}
	p, err := StartPostgres(patientContext(t), opts)
	must(t, err)
	t.Cleanup(func() { must(t, p.Close()) })
	return p
}

func startStack(t *testing.T, opts Options) *Stack {
	t.Helper()
	stack, err := Start(patientContext(t), opts)
	must(t, err)
	t.Cleanup(func() { must(t, stack.Close()) })
	return stack
}
