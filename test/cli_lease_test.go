//go:build unix

package test

import (
	"errors"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
)

const billingRecord = `{"address":"billing:9000","interfaces":["invoices","refunds"]}`

func TestAnnounceAndDiscoveryCommands(t *testing.T) {
	term, _ := newTerminal(t)
	announce := term.start(term.armp("announce SERVICE/billing --ttl 1m --under HOST/h --under ZONE/z --asset-type api --client-id b-1", billingRecord))
	assert.Equal(t, "Announced SERVICE/billing as client b-1 (revision 1). Ctrl-C withdraws it.", announce.stdout.next())

	assert.Contains(t, term.succeed("get SERVICE/billing").stdout, "(asset type API, generation 0, record revision 1, owner b-1, ttl 60s)\n")
	assert.Contains(t, term.succeed("find SERVICE/*").stdout, "  (owner b-1, ttl 60s)\n")
	term.expect("tree SERVICE/billing", "HOST/h > SERVICE/billing\nZONE/z > SERVICE/billing\n")
	assert.Regexp(t, `^CLIENT +START +LAST CONTACT\nb-1 +\S+Z +\S+Z\n$`, term.succeed("clients").stdout)
	assert.Contains(t, term.fail("announce A/a --client-id b-1"), `a client "b-1" already`)
	assert.Regexp(t, `^armp: containment would loop`, term.fail("announce HOST/h --under SERVICE/billing"))

	term.expect("services --service bill --interface ref", "SERVICE  ADDRESS       INTERFACES        ORPHAN SINCE\nbilling  billing:9000  invoices refunds  -\n")
	term.expect("services --interface voices", "")
	term.expect("locate invoices", "billing:9000\n")
	assert.Contains(t, term.fail("locate invoices --service other"), "in tenant acme")

	assert.Equal(t, 0, announce.stop(syscall.SIGTERM))
	term.expect("find", "")
	term.expect("clients", "")
}

func TestWatchCommandReportsItsSubscription(t *testing.T) {
	term, _ := newTerminal(t)
	watch := term.start(term.armp("watch --text boiler --client-id panel"))
	watch.stdout.await("synced")
	testkit.Eventually(t, func() error {
		if term.succeed("subscriptions").stdout == "" {
			return errors.New("no ping has reported the watch")
		}
		return nil
	})
	term.expect("subscriptions", "CLIENT  SUBSCRIPTION  QUERY\npanel   1             {\"text\":\"boiler\"}\n")
	assert.Equal(t, 0, watch.stop(syscall.SIGINT))
	term.expect("clients", "")
}

func TestAnnounceCommandOutlastsAnOutageAndExpiresOnceKilled(t *testing.T) {
	t.Parallel()
	term := terminal{t, []string{
		"NATS_URLS=" + testkit.NATS(t).ClientURL(), "DATABASE_URL=" + testkit.EmptyDatabase(t), "ARMP_OPS_ADDR=127.0.0.1:0", "ARMP_CLIENT_TIMEOUT=2s",
	}}
	serve := term.start(term.armp("serve"))
	testkit.Eventually(t, func() error {
		if result := term.run(term.armp("clients")); result.status != 0 {
			return errors.New(result.stderr)
		}
		return nil
	})
	announce := term.start(term.armp("announce GATEWAY/g --ttl 1s --under ROOM/r --client-id g-1 --json"))
	assert.JSONEq(t, `{"clientId":"g-1","revision":1,"changed":true}`, announce.stdout.next())

	serve.stop(syscall.SIGTERM)
	announce.stderr.await("interrupted")
	term.start(term.armp("serve"))
	announce.stderr.await("resumed")

	watch := term.start(term.armp("watch GATEWAY/*"))
	watch.stdout.await(`appeared +GATEWAY/g  \{\}  \(owner g-1, ttl 1s`)
	announce.stop(syscall.SIGKILL)
	watch.stdout.await("disappeared  GATEWAY/g")
	// A slow watch may never see the orphan, but history has it.
	assert.Contains(t, term.succeed("history GATEWAY/g").stdout, "(owner g-1, ttl 1s, orphan since ")
	term.expect("find", "")
}
