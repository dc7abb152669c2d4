//go:build long && unix

package test

import (
	"net/url"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/testkit"
)

const (
	passwordRole  = "by-password"
	certifiedRole = "by-certificate"
)

// site is a Postgres server whose roles and access rules a test sets up.
type site struct {
	*devstack.Postgres
	t *testing.T
}

func newSite(t *testing.T, statements ...string) site {
	s := site{ownPostgres(t, devstack.PostgresOptions{Settings: map[string]string{"fsync": "off"}}), t}
	s.execute(s.URL(), statements...)
	return s
}

func (s site) execute(databaseURL string, statements ...string) {
	s.t.Helper()
	pool := testkit.Pool(s.t, databaseURL)
	defer pool.Close()
	for _, statement := range statements {
		_, err := pool.Exec(s.t.Context(), statement)
		require.NoError(s.t, err, statement)
	}
}

// urlOf has the password of every role that has one.
func (s site) urlOf(role, database, parameters string) string {
	address, err := url.Parse(s.URL())
	require.NoError(s.t, err)
	address.User, address.Path, address.RawQuery = url.UserPassword(role, "hunter2"), database, parameters
	return address.String()
}

// newTLSPostgres has a database for each of two roles, named after it.
func newTLSPostgres(t *testing.T, ca certificate) site {
	s := newSite(t,
		`CREATE ROLE "`+passwordRole+`" LOGIN PASSWORD 'hunter2'`, `CREATE DATABASE "`+passwordRole+`" OWNER "`+passwordRole+`"`,
		`CREATE ROLE "`+certifiedRole+`" LOGIN`, `CREATE DATABASE "`+certifiedRole+`" OWNER "`+certifiedRole+`"`)
	s.demandTLS(ca.issue("127.0.0.1"), ca)
	return s
}

// demandTLS restarts the server.
func (s site) demandTLS(own, clientCA certificate) {
	for name, path := range map[string]string{"server.crt": own.certFile, "server.key": own.keyFile, "ca.crt": clientCA.certFile} {
		content, err := os.ReadFile(path)
		require.NoError(s.t, err)
		require.NoError(s.t, s.WriteFile(name, string(content)))
	}
	require.NoError(s.t, s.WriteFile("postgresql.auto.conf", "ssl = on\nssl_ca_file = 'ca.crt'\n"))
	require.NoError(s.t, s.WriteFile("pg_hba.conf",
		"hostssl all "+passwordRole+" 127.0.0.1/32 scram-sha-256\nhostssl all "+certifiedRole+" 127.0.0.1/32 cert\n"))
	require.NoError(s.t, s.Restart(s.t.Context()))
}

func (s site) byPassword(parameters string) string {
	return "DATABASE_URL=" + s.urlOf(passwordRole, passwordRole, parameters)
}

func (s site) byCertificate(ca, own certificate) string {
	return "DATABASE_URL=" + s.urlOf(certifiedRole, certifiedRole,
		"sslmode=verify-full&sslrootcert="+ca.certFile+"&sslcert="+own.certFile+"&sslkey="+own.keyFile)
}

func TestPostgresDemandsTLS(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	database := newTLSPostgres(t, ca)
	term := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), database.byPassword("sslmode=verify-full&sslrootcert=" + ca.certFile)}}
	term.with(database.byPassword("sslmode=disable")).assertRefused("migrate", "DATABASE_URL.*no encryption")
	for _, mode := range []string{"verify-full", "verify-ca"} {
		term.with(database.byPassword("sslmode="+mode+"&sslrootcert="+newCA(t).certFile)).
			assertRefused("migrate", "sslrootcert.*DATABASE_URL.*unknown authority")
	}
	term.with(database.byPassword("sslmode=verify-full&sslrootcert=/absent")).assertRefused("migrate", "DATABASE_URL.*files")

	r := term.serve()
	term.requireRoundTrip("A/a")
	r.kill()

	// Kaa's variables have no place for parameters, so libpq's own carry them.
	address, err := url.Parse(database.URL())
	require.NoError(t, err)
	kaa := term.with("DATABASE_URL=", "KAA_POSTGRESQL_HOST=127.0.0.1", "KAA_POSTGRESQL_PORT="+address.Port(),
		"KAA_POSTGRESQL_USERNAME="+passwordRole, "KAA_POSTGRESQL_PASSWORD=hunter2", "PGSSLMODE=verify-full", "PGSSLROOTCERT="+ca.certFile)
	kaa.succeed("migrate")
	kaa.with("PGSSLROOTCERT="+newCA(t).certFile).assertRefused("migrate", "unknown authority")

	database.demandTLS(ca.issue("other.example"), ca)
	term.assertRefused("migrate", "DATABASE_URL.*cannot validate certificate for 127.0.0.1")
	database.demandTLS(ca.issueExpired("127.0.0.1"), ca)
	term.assertRefused("migrate", "DATABASE_URL.*certificate has expired")
}

func TestPostgresDemandsAClientCertificate(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	database := newTLSPostgres(t, ca)
	term := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL()}}
	for _, wrong := range []certificate{{}, newCA(t).issue(certifiedRole), ca.issue("someone-else"), ca.issueExpired(certifiedRole)} {
		term.with(database.byCertificate(ca, wrong)).assertRefused("migrate", "DATABASE_URL.*certificate")
	}

	term = term.with(database.byCertificate(ca, ca.issue(certifiedRole)))
	term.serve()
	term.requireRoundTrip("A/a")
}

func TestPostgresWithoutTLS(t *testing.T) {
	t.Parallel()
	database := newSite(t, `CREATE ROLE "`+passwordRole+`" LOGIN PASSWORD 'hunter2' CONNECTION LIMIT 0`,
		`CREATE DATABASE "`+passwordRole+`" OWNER "`+passwordRole+`"`)
	term := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL()}}
	term.with(database.byPassword("sslmode=require")).assertRefused("migrate", "sslmode.*DATABASE_URL.*refused TLS")

	// By default pgx tries TLS first, and that failure must not hide an outage behind it.
	r := launchReplica(t, term.with(database.byPassword("")).env...)
	r.awaitLog("waiting for Postgres.*refused TLS.*too many connections")
	database.execute(database.URL(), `ALTER ROLE "`+passwordRole+`" CONNECTION LIMIT -1`)
	r.awaitReadiness("^200")
}
