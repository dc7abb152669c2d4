//go:build long && unix

package test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

// leaseFixtureOn has the replica reach the servers its own way, and the test directly.
func leaseFixtureOn(t *testing.T, natsURL, databaseURL, replicaNATSURL, replicaDatabaseURL string) leaseFixture {
	s := armptest.Start(t, withLeaseTimeout, func(config *app.Config) {
		config.Bus.URLs, config.DatabaseURL = []string{replicaNATSURL}, replicaDatabaseURL
	})
	s.Conn = testkit.Connect(t, natsURL)
	return stopClock(&fixture{T: t, Service: s, acme: s.Client(t, "acme"), pool: testkit.Pool(t, databaseURL)})
}

// runClock lets real time pass for longer than a timeout and a TTL, so that a replica which took it for silence would show it.
func (f leaseFixture) runClock() {
	f.execute(`UPDATE test_clock SET running_since = statement_timestamp()`)
	for start := time.Now(); time.Since(start) < leaseTimeout+3*time.Second; time.Sleep(pulseStep / 4) {
		f.sweep()
	}
	f.execute(`UPDATE test_clock SET shown = lease_clock(), running_since = NULL`)
}

// awaitOwnPulse waits until the replica's own pulse has come through at the present time.
func (f leaseFixture) awaitOwnPulse() {
	testkit.Eventually(f, func() error {
		return f.pool.QueryRow(f.Context(), `SELECT FROM pulses WHERE last_pulse = lease_clock()`).Scan()
	})
}

func TestLeasesOutlastAnOutage(t *testing.T) {
	for _, away := range []string{"NATS", "Postgres"} {
		t.Run(away, func(t *testing.T) {
			t.Parallel()
			natsURL, databaseURL := testkit.NATS(t).ClientURL(), testkit.Database(t)
			links := map[string]*proxy{"NATS": newProxy(t, natsURL), "Postgres": newProxy(t, databaseURL)}
			f := leaseFixtureOn(t, natsURL, databaseURL, links["NATS"].url, links["Postgres"].url)
			f.leaseLiveAndOrphan()
			links[away].Stop()
			f.runClock()
			links[away].mend()
			f.awaitOwnPulse()
			f.assertFullTimeAfterOutage()
		})
	}
}

//ci:serial
func TestLeasesUnderLeastPrivilegeAndADeniedPulse(t *testing.T) {
	as, reload := securedNATS(t, func(config string) string {
		return strings.Replace(config, `"kaa.v1.service.am.armpx.pulse-request"`, "", 1)
	})
	databaseURL := testkit.Database(t)
	f := leaseFixtureOn(t, as("writer"), databaseURL, as("armp"), databaseURL)
	f.answer(wire.Hello, `{"clientId":"gw","minProtocolVersion":1,"maxProtocolVersion":1}`)
	f.write(servicePut("db", "gw", `{"address":"a","interfaces":["sql"]}`), leasedPut("E/1", "gw", 0))
	f.runClock()
	f.assertLease("E/1", "gw")

	reader := clientOf(t, testkit.Connect(t, as("reader")), "acme")
	clients, err := reader.Clients(t.Context())
	require.NoError(t, err)
	assert.Len(t, clients, 1)
	_, err = reader.Subscriptions(t.Context())
	require.NoError(t, err)
	_, err = reader.Services(t.Context(), client.ServicesOptions{})
	require.NoError(t, err)
	_, err = reader.Locate(t.Context(), "sql", client.LocateOptions{})
	require.NoError(t, err)

	reload(unedited)
	for range leaseTimeout/pulseStep + 2 {
		f.awaitOwnPulse()
		f.execute(`UPDATE test_clock SET shown = shown + $1::interval`, pulseStep)
	}
	f.awaitLease("E/1", "gone")
}
