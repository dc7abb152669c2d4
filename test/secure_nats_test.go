//go:build unix

package test

import (
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

const anyRead = "tree A/a"

// terminalOn has a new database, and no credentials for bus.
func terminalOn(t *testing.T, bus *server.Server) terminal {
	return terminal{t, []string{"NATS_URLS=" + bus.ClientURL(), "DATABASE_URL=" + testkit.Database(t)}}
}

// demandTLS also demands a client certificate, if given the CA for those.
func demandTLS(t *testing.T, own certificate, clientCAFile string) func(*server.Options) {
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{
		CertFile: own.certFile, KeyFile: own.keyFile, CaFile: clientCAFile, Verify: clientCAFile != "",
	})
	require.NoError(t, err)
	return func(o *server.Options) { o.TLSConfig, o.TLSTimeout = config, testkit.Patience.Seconds() }
}

func (c certificate) forNATS() []string {
	return []string{"NATS_TLS_CERT_FILE=" + c.certFile, "NATS_TLS_KEY_FILE=" + c.keyFile}
}

// natsAccount is the one account of an operator, and signs its users' JWTs.
type natsAccount struct {
	t   *testing.T
	key nkeys.KeyPair
}

func newNKey(t *testing.T, kind nkeys.PrefixByte) (key nkeys.KeyPair, public string) {
	key, err := nkeys.CreatePair(kind)
	require.NoError(t, err)
	public, err = key.PublicKey()
	require.NoError(t, err)
	return key, public
}

func newNATSAccount(t *testing.T) natsAccount {
	key, _ := newNKey(t, nkeys.PrefixByteAccount)
	return natsAccount{t, key}
}

// demandCreds admits only the account's users.
func (a natsAccount) demandCreds(o *server.Options) {
	operator, operatorID := newNKey(a.t, nkeys.PrefixByteOperator)
	accountID, err := a.key.PublicKey()
	require.NoError(a.t, err)
	token, err := jwt.NewAccountClaims(accountID).Encode(operator)
	require.NoError(a.t, err)
	o.TrustedKeys, o.AccountResolver = []string{operatorID}, new(server.MemAccResolver)
	require.NoError(a.t, o.AccountResolver.Store(accountID, token))
}

func (a natsAccount) credsFile(lifetime time.Duration) string {
	user, userID := newNKey(a.t, nkeys.PrefixByteUser)
	claims := jwt.NewUserClaims(userID)
	claims.Expires = time.Now().Add(lifetime).Unix()
	token, err := claims.Encode(a.key)
	require.NoError(a.t, err)
	seed, err := user.Seed()
	require.NoError(a.t, err)
	creds, err := jwt.FormatUserConfig(token, seed)
	require.NoError(a.t, err)
	return fileWith(a.t, creds)
}

func TestNATSDemandsTLS(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	term := terminalOn(t, testkit.NATS(t, demandTLS(t, ca.issue("127.0.0.1"), "")))
	term.assertRefused(anyRead, "certificate.*NATS_TLS_CA_FILE")
	term.with("NATS_TLS_CA_FILE="+newCA(t).certFile).assertRefused(anyRead, "unknown authority.*NATS_TLS_CA_FILE")

	term = term.with("NATS_TLS_CA_FILE=" + ca.certFile)
	for want, bus := range map[string]*server.Server{
		"cannot validate certificate for 127.0.0.1.*NATS_URLS": testkit.NATS(t, demandTLS(t, ca.issue("other.example"), "")),
		"certificate has expired":                              testkit.NATS(t, demandTLS(t, ca.issueExpired("127.0.0.1"), "")),
		"offers no TLS.*NATS_URLS":                             testkit.NATS(t),
	} {
		term.with("NATS_URLS="+bus.ClientURL()).assertRefused(anyRead, want)
	}

	term.serve()
	term.requireRoundTrip("A/a")
}

func TestNATSDemandsAClientCertificate(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	term := terminalOn(t, testkit.NATS(t, demandTLS(t, ca.issue("127.0.0.1"), ca.certFile))).with("NATS_TLS_CA_FILE=" + ca.certFile)
	right := ca.issue("armp")
	for _, wrong := range [][]string{
		nil,
		newCA(t).issue("armp").forNATS(),
		ca.issueExpired("armp").forNATS(),
		{"NATS_TLS_CERT_FILE=" + right.certFile, "NATS_TLS_KEY_FILE=" + ca.issue("armp").keyFile},
	} {
		term.with(wrong...).assertRefused(anyRead, "NATS_TLS_CERT_FILE")
	}

	term = term.with(right.forNATS()...)
	term.serve()
	term.requireRoundTrip("A/a")
}

func TestBrokenHandshakeWithNATSIsWaitedOut(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	bus := testkit.NATS(t, demandTLS(t, ca.issue("127.0.0.1"), ""))
	link := newProxy(t, bus.ClientURL())
	link.inspect(func([]byte) verdict { return sever }, nil)
	r := launchReplica(t, terminalOn(t, bus).with("NATS_URLS="+link.url, "NATS_TLS_CA_FILE="+ca.certFile).env...)
	r.awaitLog("waiting for NATS.*broke off the TLS handshake")
	link.inspect(nil, nil)
	r.awaitReadiness("^200")
}

func TestNATSDemandsAToken(t *testing.T) {
	t.Parallel()
	term := terminalOn(t, testkit.NATS(t, func(o *server.Options) { o.Authorization = "hunter2" }))
	term.assertRefused(anyRead, "refused the credentials.*NATS_TOKEN")
	term.with("NATS_TOKEN=hunter3").assertRefused(anyRead, "refused the credentials.*NATS_TOKEN")

	term = term.with("NATS_TOKEN=hunter2")
	r := term.serve()
	term.requireRoundTrip("A/a")
	assert.NotRegexp(t, anySecret, r.log())
}

func TestNATSURLsOfTwoKindsStopStartUp(t *testing.T) {
	t.Parallel()
	bus := testkit.NATS(t)
	terminalOn(t, bus).with("NATS_URLS="+bus.ClientURL()+",ws://"+bus.Addr().String()).assertRefused(anyRead, "websocket.*NATS_URLS")
}

func TestNATSDemandsACredsFile(t *testing.T) {
	t.Parallel()
	account := newNATSAccount(t)
	term := terminalOn(t, testkit.NATS(t, account.demandCreds))
	for _, wrong := range []string{"", newNATSAccount(t).credsFile(time.Hour), account.credsFile(-time.Hour)} {
		term.with("NATS_CREDS_FILE="+wrong).assertRefused(anyRead, "refused the credentials.*NATS_CREDS_FILE")
	}
	user, userID := newNKey(t, nkeys.PrefixByteUser)
	seed, err := user.Seed()
	require.NoError(t, err)
	token, err := jwt.NewUserClaims(userID).Encode(account.key)
	require.NoError(t, err)
	for _, half := range [][]byte{seed, []byte(token)} {
		term.with("NATS_CREDS_FILE="+fileWith(t, half)).assertRefused(anyRead, "NATS_CREDS_FILE does not name")
	}

	term = term.with("NATS_CREDS_FILE=" + account.credsFile(time.Hour))
	r := term.serve()
	term.requireRoundTrip("A/a")
	assert.NotRegexp(t, anySecret, r.log())
}

func TestNATSDemandsAnNKey(t *testing.T) {
	t.Parallel()
	seedFile := func(kind nkeys.PrefixByte) (path, public string) {
		key, public := newNKey(t, kind)
		seed, err := key.Seed()
		require.NoError(t, err)
		return fileWith(t, seed), public
	}
	right, user := seedFile(nkeys.PrefixByteUser)
	stranger, _ := seedFile(nkeys.PrefixByteUser)
	account, _ := seedFile(nkeys.PrefixByteAccount)
	term := terminalOn(t, testkit.NATS(t, func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: user}} }))
	term.with("NATS_NKEY_FILE="+stranger).assertRefused(anyRead, "refused the credentials.*NATS_NKEY_FILE")
	term.with("NATS_NKEY_FILE="+account).assertRefused(anyRead, "NATS_NKEY_FILE does not name")

	term = term.with("NATS_NKEY_FILE=" + right)
	term.with("NATS_URLS="+testkit.NATS(t).ClientURL()).assertRefused(anyRead, "takes no NKeys.*NATS_NKEY_FILE")
	r := term.serve()
	term.requireRoundTrip("A/a")
	assert.NotRegexp(t, anySecret, r.log())
}

func TestNATSDemandsTheTLSHandshakeFirst(t *testing.T) {
	t.Parallel()
	ca := newCA(t)
	secure := demandTLS(t, ca.issue("127.0.0.1"), "")
	term := terminalOn(t, testkit.NATS(t, secure, func(o *server.Options) { o.TLSHandshakeFirst = true })).with("NATS_TLS_CA_FILE=" + ca.certFile)
	unaware := launchReplica(t, term.env...)

	term = term.with("NATS_TLS_HANDSHAKE_FIRST=true")
	term.serve()
	term.requireRoundTrip("A/a")
	term.with("NATS_URLS="+testkit.NATS(t, secure).ClientURL()).assertRefused(anyRead, "NATS_TLS_HANDSHAKE_FIRST")
	unaware.awaitLog("waiting for NATS.*NATS_TLS_HANDSHAKE_FIRST")
}
