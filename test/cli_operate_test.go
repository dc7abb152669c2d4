//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
)

func TestStatusAndTenantsCommands(t *testing.T) {
	f := newFixture(t)
	term := terminal{t, []string{"NATS_URLS=" + f.NATSURL, "ARMP_TENANT=acme"}}
	assert.Contains(t, term.succeed("tenants").stderr, "no tenant")
	term.succeed("link A/a CONTAINS B/b")
	term.succeed("link A/a CONTAINS B/b --tenant other")
	f.events()

	const table = "TENANT  REVISION  RELATIONS  BACKLOG  LAST PUBLISH ERROR\nacme    1         1          none     -\n"
	assert.Regexp(t, `^REPLICA +VERSION +ROUND TRIP\nr1 +\S+ +[\d.]+ ms\n\n`+table+`$`, term.succeed("status").stdout)
	assert.Regexp(t, `^\{"tenantId":"acme","revision":1,.*"replicas":\[\{"replicaId":"r1","version":".+","roundTripSeconds":[\d.e-]+\}\]\}\n$`,
		term.succeed("status --json").stdout)
	assert.Equal(t, table+"other   1         1          none     -\n", term.succeed("tenants").stdout)

	for _, line := range []string{"tenants erase other", "tenants erase other --confirm acme", "tenants erase other --confirm other --tenant acme", "tenants rease"} {
		assert.Equal(t, 2, term.run(term.armp(line)).status, line)
	}
	assert.Contains(t, term.fail("tenants erase typo --confirm typo"), "no tenant")
	assert.Equal(t, "Erased tenant other (revision 2).\n", term.succeed("tenants erase other --confirm other").stdout)
	assert.Equal(t, `{"tenantId":"acme","revision":1,"relations":1,"backlog":0,"owedEvents":0}`+"\n"+
		`{"tenantId":"other","revision":2,"relations":0,"backlog":0,"owedEvents":0}`+"\n", term.succeed("tenants --json").stdout)

	f.Stop()
	assert.Contains(t, term.fail("status"), "no service answers")
}

func TestStatusShowsReplicasThatCannotReachPostgres(t *testing.T) {
	t.Parallel()
	natsURL, database := testkit.NATS(t).ClientURL(), newProxy(t, testkit.Database(t))
	launchReplica(t, "REPLICA_ID=r1", "NATS_URLS="+natsURL, "DATABASE_URL="+database.url).awaitLog(`"msg":"ready"`)
	database.Stop()

	term := terminal{t, []string{"NATS_URLS=" + natsURL}}
	result := term.run(term.armp("status"))
	assert.Equal(t, 1, result.status)
	assert.Contains(t, result.stdout, "\nr1 ")
	assert.Contains(t, result.stderr, "the database is out of reach")
}
