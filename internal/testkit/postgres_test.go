package testkit

import (
	"context"
	"net/url"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"
)

func queryValue[T any](t *testing.T, databaseURL, sql string, args ...any) T {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), databaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	var value T
	if err := conn.QueryRow(t.Context(), sql, args...).Scan(&value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestOnlyDatabaseIsMigrated(t *testing.T) {
	const countTables = `SELECT count(*) FROM pg_stat_user_tables`
	if n := queryValue[int](t, Database(t), countTables); n == 0 {
		t.Error("Database has no tables")
	}
	if n := queryValue[int](t, EmptyDatabase(t), countTables); n != 0 {
		t.Errorf("EmptyDatabase has %d tables", n)
	}
}

func TestParallelTestsHaveDatabasesOfTheirOwn(t *testing.T) {
	for i := range 6 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			conn, err := pgx.Connect(t.Context(), Database(t))
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close(t.Context())
			if _, err := conn.Exec(t.Context(), `CREATE TABLE mine ()`); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestDatabaseIsDroppedEvenWhileInUse(t *testing.T) {
	var conn *pgx.Conn
	if !t.Run("owner", func(t *testing.T) {
		var err error
		if conn, err = pgx.Connect(t.Context(), EmptyDatabase(t)); err != nil {
			t.Fatal(err)
		}
	}) {
		return
	}
	defer conn.Close(context.WithoutCancel(t.Context()))

	name := conn.Config().Database
	if queryValue[bool](t, EmptyDatabase(t), `SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)`, name) {
		t.Errorf("%s outlived its test", name)
	}
}

func TestDefaultCollationIsNotByteOrder(t *testing.T) {
	db := Database(t)
	hasICU := queryValue[bool](t, db, `SELECT current_setting('server_version_num')::int >= 150000
		AND EXISTS (SELECT FROM pg_collation WHERE collprovider = 'i')`)
	if linguistic := queryValue[bool](t, db, `SELECT 'a' < 'B'`); hasICU && !linguistic {
		t.Error("'B' sorts before 'a', though the server has ICU")
	}
}

func TestDatabaseURLReplacesOnlyTheName(t *testing.T) {
	for server, want := range map[string]string{
		"postgres://u:p@db:5432/admin?sslmode=disable":      "postgres://u:p@db:5432/fresh?sslmode=disable",
		"postgres://db?dbname=admin&application_name=a%20b": "postgres://db/fresh?application_name=a%20b",
	} {
		u, err := url.Parse(server)
		if err != nil {
			t.Fatal(err)
		}
		if got := (testDatabase{server: u, name: "fresh"}).url(); got != want {
			t.Errorf("from %s: got %s, want %s", server, got, want)
		}
	}
}
