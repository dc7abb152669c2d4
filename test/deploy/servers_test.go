//go:build long && unix

package deploy

import (
	"flag"
	"net/url"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/testkit"
)

// natsWith runs NATS on a container's arguments, but with free ports and a store of the test's own.
func natsWith(t *testing.T, args []string, monitorPort string) *server.Server {
	parsed, err := server.ConfigureOptions(flag.NewFlagSet("nats-server", flag.ContinueOnError), args, nil, nil, nil)
	require.NoError(t, err)
	require.Equal(t, monitorPort, strconv.Itoa(parsed.HTTPPort))
	return testkit.NATS(t, func(o *server.Options) { o.JetStream = parsed.JetStream })
}

func demandMutualTLS(t *testing.T, own, client certificate) func(*server.Options) {
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{
		CertFile: fileWith(t, own.cert), KeyFile: fileWith(t, own.key), CaFile: fileWith(t, client.cert), Verify: true,
	})
	require.NoError(t, err)
	return func(o *server.Options) { o.TLSConfig, o.TLSTimeout = config, testkit.Patience.Seconds() }
}

// newCreds returns a creds file's content, and the option that makes a server demand it.
func newCreds(t *testing.T) (string, func(*server.Options)) {
	newKey := func(kind nkeys.PrefixByte) (nkeys.KeyPair, string) {
		key, err := nkeys.CreatePair(kind)
		require.NoError(t, err)
		id, err := key.PublicKey()
		require.NoError(t, err)
		return key, id
	}
	operator, operatorID := newKey(nkeys.PrefixByteOperator)
	account, accountID := newKey(nkeys.PrefixByteAccount)
	user, userID := newKey(nkeys.PrefixByteUser)
	accountJWT, err := jwt.NewAccountClaims(accountID).Encode(operator)
	require.NoError(t, err)
	userJWT, err := jwt.NewUserClaims(userID).Encode(account)
	require.NoError(t, err)
	seed, err := user.Seed()
	require.NoError(t, err)
	creds, err := jwt.FormatUserConfig(userJWT, seed)
	require.NoError(t, err)
	return string(creds), func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver = []string{operatorID}, new(server.MemAccResolver)
		require.NoError(t, o.AccountResolver.Store(accountID, accountJWT))
	}
}

// postgresServer is one whose roles and access rules a test sets up.
type postgresServer struct {
	*devstack.Postgres
	t *testing.T
}

func startPostgres(t *testing.T, settings map[string]string) postgresServer {
	binaries, err := devstack.InstalledBinaries(t.Context(), devstack.AnyVersion)
	require.NoError(t, err)
	dir, err := os.MkdirTemp("", "armp-test-postgres-") //nolint:usetesting // Postgres's user cannot enter t.TempDir().
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(dir)) })
	postgres, err := devstack.StartPostgres(t.Context(), devstack.PostgresOptions{Dir: dir, Binaries: binaries, Settings: settings})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, postgres.Close()) })
	return postgresServer{postgres, t}
}

func (p postgresServer) address() string {
	parsed, err := url.Parse(p.URL())
	require.NoError(p.t, err)
	return parsed.Host
}

func (p postgresServer) execute(databaseURL string, statements ...string) {
	pool := testkit.Pool(p.t, databaseURL)
	defer pool.Close()
	for _, statement := range statements {
		_, err := pool.Exec(p.t.Context(), statement)
		require.NoError(p.t, err, statement)
	}
}

// createDatabase does what the Postgres image does with POSTGRES_DB, POSTGRES_USER and POSTGRES_PASSWORD.
func (p postgresServer) createDatabase(name, user, password string) {
	conn, err := pgx.Connect(p.t.Context(), p.URL())
	require.NoError(p.t, err)
	defer conn.Close(p.t.Context())
	// A new server has a role and a database of its own, which may bear these names.
	_, _ = conn.Exec(p.t.Context(), "CREATE ROLE "+user)
	_, _ = conn.Exec(p.t.Context(), "CREATE DATABASE "+name)
	_, err = conn.Exec(p.t.Context(), "ALTER ROLE "+user+" LOGIN PASSWORD '"+password+"'; ALTER DATABASE "+name+" OWNER TO "+user)
	require.NoError(p.t, err)
}

// demandMutualTLS admits each role by its own certificate.
func (p postgresServer) demandMutualTLS(own certificate, clients map[string]certificate) {
	var authorities, rules, names strings.Builder
	for role, client := range clients {
		authorities.WriteString(client.cert)
		rules.WriteString("hostssl all " + role + " 127.0.0.1/32 cert map=roles\n")
		names.WriteString("roles " + client.name + " " + role + "\n")
	}
	for name, content := range map[string]string{
		"server.crt": own.cert, "server.key": own.key, "ca.crt": authorities.String(),
		"pg_hba.conf": rules.String(), "pg_ident.conf": names.String(),
		"postgresql.auto.conf": "ssl = on\nssl_ca_file = 'ca.crt'\n",
	} {
		require.NoError(p.t, p.WriteFile(name, content))
	}
	require.NoError(p.t, p.Restart(p.t.Context()))
}
