//go:build long && unix

package test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// pgBouncer is a pooler in transaction mode. Its user is armp, with the password hunter2.
// Its database armp is the test's, and its database absent is one that Postgres lacks.
type pgBouncer struct {
	t             *testing.T
	address       *net.TCPAddr
	dir, authType string
	cmd           *exec.Cmd
}

func newPgBouncer(t *testing.T, databaseURL, authType string) *pgBouncer {
	// The folder is not the test's own, which the user that PgBouncer changes to could not enter for a reload.
	dir, err := os.MkdirTemp("", "armp-test-pgbouncer-") //nolint:usetesting // See above.
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, os.RemoveAll(dir)) })
	require.NoError(t, os.Chmod(dir, 0o755))
	b := &pgBouncer{t: t, address: freeAddress(t), dir: dir, authType: authType}
	b.cmd = exec.Command("pgbouncer", b.configure(databaseURL))
	b.cmd.Stderr = t.Output()
	require.NoError(t, b.cmd.Start(), "this test needs PgBouncer on PATH")
	t.Cleanup(func() {
		_ = b.cmd.Process.Kill()
		_ = b.cmd.Wait()
	})
	pool := testkit.Pool(t, b.url("armp:hunter2", "armp"))
	testkit.Eventually(t, func() error { return pool.Ping(t.Context()) })
	return b
}

// startPgBouncer returns the URL of a database by way of a new pooler.
func startPgBouncer(t *testing.T, databaseURL string) string {
	return newPgBouncer(t, databaseURL, "any").url("armp:hunter2", "armp")
}

func (b *pgBouncer) url(login, database string) string {
	return fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", login, b.address, database)
}

// configure writes the configuration, and returns its path.
func (b *pgBouncer) configure(databaseURL string) string {
	server, err := pgx.ParseConfig(databaseURL)
	require.NoError(b.t, err)
	target := fmt.Sprint("port=", server.Port)
	for key, value := range map[string]string{"host": server.Host, "user": server.User, "password": server.Password} {
		if value != "" { // PgBouncer takes an empty one for a syntax error.
			target += fmt.Sprintf(" %s='%s'", key, strings.ReplaceAll(value, "'", "''"))
		}
	}
	users, path := filepath.Join(b.dir, "users.txt"), filepath.Join(b.dir, "pgbouncer.ini")
	config := fmt.Sprintf(`[databases]
armp = %[1]s dbname='%[2]s'
absent = %[1]s dbname=absent
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %[3]d
unix_socket_dir =
auth_type = %[4]s
auth_file = %[5]s
pool_mode = transaction
default_pool_size = 20
log_connections = 0
log_disconnections = 0
`, target, server.Database, b.address.Port, b.authType, users)
	if os.Geteuid() == 0 {
		config += "user = nobody\n"
	}
	require.NoError(b.t, os.WriteFile(users, []byte(`"armp" "hunter2"`+"\n"), 0o644))
	require.NoError(b.t, os.WriteFile(path, []byte(config), 0o644))
	return path
}

// pointAt changes the server behind the pooler. Its clients keep their connections.
func (b *pgBouncer) pointAt(databaseURL string) {
	b.configure(databaseURL)
	require.NoError(b.t, b.cmd.Process.Signal(syscall.SIGHUP))
}

func TestLoginThatPgBouncerRefusesStopsStartUp(t *testing.T) {
	t.Parallel()
	bus, databaseURL := testkit.NATS(t), testkit.Database(t)
	for _, authType := range []string{"md5", "scram-sha-256"} {
		pooler := newPgBouncer(t, databaseURL, authType)
		for _, wrong := range []string{
			pooler.url("armp:hunter3", "armp"), pooler.url("stranger:hunter2", "armp"),
			pooler.url("armp:hunter2", "unlisted"), pooler.url("armp:hunter2", "absent"),
			pooler.url("armp:hunter2", "armp") + "&statement_timeout=1000",
		} {
			r := launchReplica(t, "NATS_URLS="+bus.ClientURL(), "DATABASE_URL="+wrong+"&default_query_exec_mode=cache_describe")
			require.Equal(t, "turned armp down", r.awaitLog("waiting for Postgres|turned armp down"), wrong)
			assert.Equal(t, 1, r.awaitExit())
			assert.NotRegexp(t, anySecret, r.log())
		}
	}
}

func TestNoReadIsAnsweredFromAStandbyBehindPgBouncer(t *testing.T) {
	t.Parallel()
	primary := ownPostgres(t, devstack.PostgresOptions{})
	pooler := newPgBouncer(t, primary.URL(), "any")
	pooled := pooler.url("armp:hunter2", "armp") + "&default_query_exec_mode=cache_describe"
	terminal{t, []string{"DATABASE_URL=" + primary.URL()}}.succeed("migrate")
	standby := ownPostgres(t, devstack.PostgresOptions{StandbyOf: primary})
	_, err := standby.Run(t.Context(), "psql", "-c", "SELECT pg_wal_replay_pause()")
	require.NoError(t, err)
	observer, err := pgx.Connect(t.Context(), pooled)
	require.NoError(t, err)
	defer observer.Close(t.Context())

	// With the cache, the version query is the read's only one. Without it, a snapshot is.
	for i, cacheSize := range []string{"64MiB", "0"} {
		bus := testkit.NATS(t)
		r := terminal{t, []string{"NATS_URLS=" + bus.ClientURL(), "DATABASE_URL=" + pooled, "ARMP_CACHE_SIZE=" + cacheSize}}.serve()
		acme := clientOf(t, testkit.Connect(t, bus.ClientURL()), fmt.Sprint("tenant", i))
		requireLinked(t, acme, "A/a > B/b")
		read := func() error {
			list, err := acme.Relations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
			if err == nil {
				require.Len(t, list.Relations, 1, "an answer lacks an acknowledged write")
			}
			return err
		}
		require.NoError(t, read())

		pooler.pointAt(standby.URL())
		testkit.Eventually(t, func() error {
			_ = read() // It may go either way, but never stale.
			return observer.QueryRow(t.Context(), `SELECT 1 WHERE pg_is_in_recovery()`).Scan(nil)
		})
		err := read()
		assert.ErrorIs(t, err, relations.ErrUnavailable)
		assert.ErrorContains(t, err, "standby")
		r.awaitReadiness("^503 .*Postgres")

		pooler.pointAt(primary.URL())
		testkit.Eventually(t, read)
		r.kill()
	}
}
