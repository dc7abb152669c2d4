//go:build unix

package test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// reloadableNATS runs a server on a configuration, which reload replaces.
func reloadableNATS(t *testing.T, config string) (bus *server.Server, reload func(config string)) {
	path, address := filepath.Join(t.TempDir(), "nats.conf"), freeAddress(t)
	write := func(config string) {
		require.NoError(t, os.WriteFile(path, fmt.Appendf(nil, "listen: %s\n%s", address, config), 0o600))
	}
	write(config)
	bus = testkit.NATS(t, func(o *server.Options) { require.NoError(t, o.ProcessConfigFile(path)) })
	return bus, func(config string) {
		write(config)
		require.NoError(t, bus.Reload())
	}
}

func denying(subjects string) string {
	return `authorization { users: [{user: armp, password: hunter2, permissions: {subscribe: {deny: [` + subjects + `]}}}] }`
}

func TestReplicaIsNotReadyWhileNATSDeniesItsSubscriptions(t *testing.T) {
	t.Parallel()
	bus, reload := reloadableNATS(t, denying(`"kaa.v1.service.>"`))
	term := terminalOn(t, bus).with("NATS_USERNAME=armp", "NATS_PASSWORD=hunter2")
	r := launchReplica(t, term.env...)
	require.NotEqual(t, `"msg":"ready"`, r.awaitLog(`"msg":"ready"|waiting for NATS`))
	assert.Regexp(t, `^503 NATS denies the subscription to kaa.v1.service.am.armp`, r.get("/readyz"))

	// Discovery and hints are not needed to serve.
	optional := denying(`"$SRV.>", "armp.hint.>"`)
	reload(optional)
	r.awaitLog(`"msg":"ready"`)
	assert.Equal(t, "200 ok\n", r.get("/readyz"))
	term.requireRoundTrip("A/a")

	for _, subject := range []string{"kaa.v1.service.am.armpx.*", "kaa.v1.events.*.tenant.lifecycle.unregistered"} {
		reload(denying(`"` + subject + `"`))
		r.awaitReadiness(`^503 NATS denies the subscription to \Q` + subject)
		reload(optional)
		r.awaitReadiness("^200")
	}
	term.requireRoundTrip("B/b")
}

func TestReplicaIsNotReadyPastTheLimitOnSubscriptions(t *testing.T) {
	t.Parallel()
	r := launchReplica(t, terminalOn(t, testkit.NATS(t, func(o *server.Options) { o.MaxSubs = 3 })).env...)
	require.NotEqual(t, `"msg":"ready"`, r.awaitLog(`"msg":"ready"|waiting for NATS`))
	assert.Regexp(t, `^503 NATS denies the subscription .*maximum subscriptions`, r.get("/readyz"))
}
