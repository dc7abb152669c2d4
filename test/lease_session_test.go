package test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// remoteClient is one whose own way to NATS can break.
func (f leaseFixture) remoteClient() (*client.Client, *proxy) {
	link := newProxy(f, f.NATSURL)
	return clientOf(f, testkit.Connect(f, link.url, nats.MaxReconnects(-1), nats.ReconnectWait(20*time.Millisecond)), "acme"), link
}

// announce runs [client.Client.Announce] for E/1 under R/1, as "gw". cut returns once that has noticed.
func (f leaseFixture) announce(ctx context.Context) (link *proxy, cut func(), wait func() error) {
	c, link := f.remoteClient()
	failures, ended := make(chan error), make(chan error, 1)
	options := client.HelloOptions{ClientID: "gw", Interrupted: func(err error) error {
		select {
		case failures <- err:
		default:
		}
		return nil
	}}
	put := leasedPut("E/1", "", 1, "R/1")
	go func() {
		ended <- c.Announce(ctx, client.Announcement{Entity: put.Entity(), TTL: time.Second, Relations: put.Relations}, client.AnnounceOptions{HelloOptions: options})
	}()
	f.awaitLease("E/1", "gw")
	cut = func() {
		link.Stop()
		for failed := 0; failed < 2; { // The first may be that of an earlier request.
			if receive(f, failures) != nil {
				failed++
			}
		}
	}
	return link, cut, func() error { return receive(f, ended) }
}

func receive(t testing.TB, errs <-chan error) error {
	t.Helper()
	select {
	case err := <-errs:
		return err
	case <-time.After(testkit.Patience):
		require.FailNow(t, "gave up waiting")
		return nil
	}
}

func TestAnnouncePublishesAgainAndWithdraws(t *testing.T) {
	f := newLeaseFixture(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	link, cut, wait := f.announce(ctx)

	cut()
	f.write(relations.NewDelete(reference.Entity("E/1")))
	link.mend()
	f.awaitLease("E/1", "gw")

	cut()
	f.jump(0)
	f.pass(leaseTimeout + 2*time.Second)
	f.assertLease("E/1", "gone")
	link.mend()
	f.awaitLease("E/1", "gw")
	assert.Equal(t, []string{"R/1"}, f.find(relations.Query{Roots: true}))

	cancel()
	require.NoError(t, wait())
	assert.Empty(t, f.find(relations.Query{}))
	assert.Equal(t, `{"clients":[]}`, f.answer("clients", `{}`))
}

func TestAnnounceLeavesAloneTheClientThatHasTakenItsID(t *testing.T) {
	f := newLeaseFixture(t)
	link, cut, wait := f.announce(t.Context())
	cut()
	f.goodbye("gw")
	f.hello("gw")
	f.write(leasedPut("E/1", "gw", 1))
	link.mend()
	require.ErrorIs(t, wait(), relations.ErrClientExists)
	f.assertLease("E/1", "gw")
	f.answer("ping", `{"clientId":"gw","token":"t"}`)
}

func TestSessionPingsWhileAWriteHangsAndKeepsItsOwnCopy(t *testing.T) {
	f := newLeaseFixture(t)
	c, link := f.remoteClient()
	session, err := c.Hello(t.Context(), client.HelloOptions{ClientID: "gw"})
	require.NoError(t, err)
	properties := []byte(`{"n":1}`)
	_, err = session.Publish(t.Context(), client.Announcement{Entity: reference.Entity("E/1"), Properties: properties, TTL: time.Minute})
	require.NoError(t, err)
	copy(properties, `{"n":2}`)

	swallowed := newTrigger()
	link.inspect(func(data []byte) verdict {
		if bytes.Contains(data, []byte("unanswered")) && swallowed.fire() {
			return sever
		}
		return pass
	}, nil)
	hanging, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		_, err := session.Publish(hanging, client.Announcement{Entity: reference.Entity("E/unanswered")})
		ended <- err
	}()
	<-swallowed.fired
	f.write(relations.NewClear(reference.Entity("E/1")))
	for range 2 { // Each hello is followed by a wait for the write.
		f.goodbye("gw")
		testkit.Eventually(t, func() error { return f.callOn("r1", "ping", map[string]string{"clientId": "gw"}, new(struct{})) })
	}

	cancel()
	require.Error(t, receive(t, ended))
	f.awaitLease("E/1", "gw")
	assert.Contains(t, f.answer("get", `{"entityType":"E","entityId":"1"}`), `{"n":1}`)
	require.NoError(t, session.Close(t.Context()))
	f.awaitLease("E/1", "orphan of gw")
}

func TestSessionReportsAWatchWhileItRuns(t *testing.T) {
	f := newLeaseFixture(t)
	session, err := f.acme.Hello(t.Context(), client.HelloOptions{ClientID: "gw"})
	require.NoError(t, err)
	awaitSubscriptions := func(want string) {
		testkit.Eventually(t, func() error {
			if got := f.answer("subscriptions", `{}`); got != fmt.Sprintf(`{"subscriptions":[%s]}`, want) {
				return errors.New(got)
			}
			return nil
		})
	}
	for _, err := range session.Watch(t.Context(), relations.Query{Roots: true}, client.WatchOptions{}) {
		require.NoError(t, err)
		awaitSubscriptions(`{"clientId":"gw","subscriptionId":"1","roots":true}`)
		break
	}
	awaitSubscriptions(``)
	require.NoError(t, session.Close(t.Context()))
	assert.ErrorIs(t, session.Err(), client.ErrSessionClosed)
}
