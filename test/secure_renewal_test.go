//go:build long && unix

package test

import (
	"os"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

func TestRenewedNATSFilesNeedNoRestart(t *testing.T) {
	t.Parallel()
	port := freeAddress(t).Port
	start := func(ca certificate, account natsAccount) *server.Server {
		return testkit.NATS(t, demandTLS(t, ca.issue("127.0.0.1"), ca.certFile), account.demandCreds, func(o *server.Options) { o.Port = port })
	}
	ca, account := newCA(t), newNATSAccount(t)
	own, credsFile, bus := ca.issue("armp"), account.credsFile(time.Hour), start(ca, account)
	term := terminalOn(t, bus).with("NATS_TLS_CA_FILE="+ca.certFile, "NATS_CREDS_FILE="+credsFile).with(own.forNATS()...)
	r := term.serve()

	bus.Shutdown()
	bus.WaitForShutdown()
	nextCA, nextAccount := newCA(t), newNATSAccount(t)
	start(nextCA, nextAccount)
	r.awaitLog("cannot reconnect to NATS.*NATS_TLS_CA_FILE")
	r.awaitReadiness("^503 .*NATS")

	own.renew(nextCA.issue("armp"))
	ca.renew(nextCA)
	require.NoError(t, os.Rename(nextAccount.credsFile(time.Hour), credsFile))
	r.awaitReadiness("^200")
	term.requireRoundTrip("A/a")
	assert.NotRegexp(t, anySecret, r.log())
}

func TestRenewedPostgresFilesNeedNoRestart(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	own, database := ca.issue(certifiedRole), newTLSPostgres(t, ca)
	term := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), database.byCertificate(ca, own)}}
	r := term.serve()

	nextCA := newCA(t)
	database.demandTLS(nextCA.issue("127.0.0.1"), nextCA)
	r.awaitReadiness("^503 .*Postgres")
	r.awaitLog("unknown authority")

	own.renew(nextCA.issue(certifiedRole))
	ca.renew(nextCA)
	r.awaitReadiness("^200")
	term.requireRoundTrip("A/a")
}
