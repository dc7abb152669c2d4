//go:build long

package test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

// releasedInstance is the instance name of the last release's replica. It has its own, so that a test can choose who answers.
const releasedInstance = "released"

// upgrade is a replica of this tree and one of the last release, on one database.
type upgrade struct {
	*fixture
	released *replica
	// releasedAcme is a client for the tenant "acme" that only the last release answers.
	releasedAcme *client.Client
}

// newUpgrade starts the last release first, since it would refuse a database that this tree has migrated.
func newUpgrade(t *testing.T, configure ...func(*app.Config)) *upgrade {
	t.Helper()
	t.Parallel()
	natsURL, databaseURL := testkit.NATSURL(t, false), testkit.EmptyDatabase(t)
	released := launchBinary(t, testkit.ReleasedBinary(t),
		"NATS_URLS="+natsURL, "DATABASE_URL="+databaseURL, "INSTANCE_NAME="+releasedInstance, "REPLICA_ID=old")
	released.awaitReadiness("^200")

	s := armptest.Start(t, append(configure, func(config *app.Config) { config.Bus.URLs, config.DatabaseURL = []string{natsURL}, databaseURL })...)
	u := &upgrade{released: released}
	u.fixture = &fixture{T: t, Service: s, acme: s.Client(t, "acme"), listener: testkit.Listen(t, s.Conn), pool: testkit.Pool(t, databaseURL)}
	u.releasedAcme = u.releasedClient("acme")
	return u
}

func (u *upgrade) releasedClient(tenant string) *client.Client {
	u.Helper()
	c, err := client.New(u.Conn, client.Options{Instance: releasedInstance, Tenant: tenant})
	require.NoError(u, err)
	return c
}
