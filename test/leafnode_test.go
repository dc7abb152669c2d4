//go:build unix

package test

import (
	"bytes"
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func freeAddress(t testing.TB) *net.TCPAddr {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr)
}

// leafPair returns two servers that a leaf-node link joins.
func leafPair(t *testing.T, configureHub, configureLeaf func(*server.Options)) (hub, leaf *server.Server) {
	address := freeAddress(t)
	hub = testkit.NATS(t, configureHub, func(o *server.Options) {
		o.ServerName, o.LeafNode.Host, o.LeafNode.Port = "hub", "127.0.0.1", address.Port
	})
	leaf = testkit.NATS(t, configureLeaf, func(o *server.Options) {
		o.ServerName = "leaf"
		o.LeafNode.Remotes = []*server.RemoteLeafOpts{{URLs: []*url.URL{{Scheme: "nats-leaf", Host: address.String()}}}}
	})
	testkit.Eventually(t, func() error {
		if hub.NumLeafNodes() == 0 {
			return fmt.Errorf("no leaf has connected to %s", address)
		}
		return nil
	})
	return hub, leaf
}

func defaults(*server.Options) {}

// awaitInterest waits until a server knows that someone, perhaps beyond a link, listens on a subject.
func awaitInterest(t *testing.T, bus *server.Server, subject string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if !bus.GlobalAccount().SubscriptionInterest(subject) {
			return fmt.Errorf("%s knows of no subscriber to %s", bus.Name(), subject)
		}
		return nil
	})
}

func TestMaxMessageKeepsALeafLinkUp(t *testing.T) {
	t.Parallel()
	const limit = 8 << 10
	hub, leaf := leafPair(t, defaults, func(o *server.Options) { o.MaxPayload = limit })
	term := terminalOn(t, hub).with("ARMP_MAX_MESSAGE=8KiB", "REPLICA_ID="+strings.Repeat("r", 128))
	term.serve()
	near, far := testkit.Connect(t, hub.ClientURL()), testkit.Connect(t, leaf.ClientURL())
	everything, err := far.SubscribeSync(">") // So every message, whoever it is for, must cross the link.
	require.NoError(t, err)
	awaitInterest(t, hub, "anything")
	awaitInterest(t, leaf, treeSubject)

	floor, links := reference.Entity("FLOOR/1"), reference.Fan("FLOOR/1", "ROOM", 400)
	var file bytes.Buffer
	for _, link := range links {
		file.WriteString(asJSON(t, link) + "\n")
	}
	require.Greater(t, file.Len(), 2*limit)
	listener := testkit.Listen(t, far)
	term.succeed("import --tenant acme " + fileWith(t, file.Bytes()))
	var events []testkit.Event
	for range len(links) + 1 {
		events = append(events, listener.Next(t))
	}
	assert.Equal(t, reference.Of(links).TreeToDepth("acme", floor, 0), testkit.LastTrees(events)["FLOOR/1"])

	var tree avro.RelationTreeGetResponse
	ask(t, far, treeSubject, &avro.RelationTreeGetRequest{TenantID: "acme", Entity: floor}, &tree)
	assert.Equal(t, 206, tree.StatusCode)
	assert.Contains(t, tree.ReasonPhrase, "ARMP_MAX_MESSAGE")
	var list avro.RelationGetResponse
	ask(t, far, listSubject, &avro.RelationGetRequest{TenantID: "acme", Entity: floor}, &list)
	assert.Equal(t, 413, list.StatusCode)
	assert.Contains(t, list.ReasonPhrase, "ARMP_MAX_MESSAGE")

	acme := clientOf(t, far, "acme")
	paged, err := acme.Relations(t.Context(), floor, client.RelationsOptions{})
	require.NoError(t, err)
	assert.Len(t, paged.Relations, len(links))
	var exported bytes.Buffer
	_, err = acme.Export(t.Context(), &exported, client.ExportOptions{Format: "jsonl"})
	require.NoError(t, err)
	assert.Equal(t, len(links), strings.Count(exported.String(), "\n"))

	var outcome avro.Response
	dryRun := &avro.Request{TenantID: "acme", Body: []byte(`{"revision":1,"dryRun":true,"nonBlocking":true,"notifyOutcome":true}`)}
	outcomes, err := far.SubscribeSync(nats.NewInbox())
	require.NoError(t, err)
	require.NoError(t, far.PublishRequest(avro.OperationRoute("revert").ServiceSubject("am"), outcomes.Subject, encode(t, dryRun)))
	for _, status := range []int{202, 200} {
		msg, err := outcomes.NextMsg(testkit.Patience)
		require.NoError(t, err)
		require.NoError(t, outcome.UnmarshalBinary(msg.Data))
		require.Equal(t, status, outcome.StatusCode, "%s", outcome.Body)
	}

	for _, verb := range []micro.Verb{micro.PingVerb, micro.InfoVerb, micro.StatsVerb} {
		reply, err := far.Request(micro.APIPrefix+"."+verb.String()+".armp", nil, testkit.Patience)
		require.NoError(t, err)
		assert.Contains(t, string(reply.Data), `"name":"armp"`)
	}

	// The messages above arrived in order, so this one shows that none of them closed the link.
	require.NoError(t, near.Publish("last", nil))
	for subject := ""; subject != "last"; {
		msg, err := everything.NextMsg(testkit.Patience)
		require.NoError(t, err)
		subject = msg.Subject
	}
}

func TestRefusalsNameTheLimitThatApplied(t *testing.T) {
	t.Parallel()
	bus := testkit.NATS(t, func(o *server.Options) { o.MaxPayload = 32 << 10 })
	conn := testkit.Connect(t, bus.ClientURL())
	acme := clientOf(t, conn, "acme")
	term := terminalOn(t, bus).with("ARMP_TENANT=acme")
	r := term.with("ARMP_MAX_MESSAGE=8KiB").serve()
	large := fmt.Sprintf(`{"op":"put","entityType":"A","entityId":"a","properties":{"text":%q}}`, strings.Repeat("x", 10_000))
	batch := fileWith(t, []byte(`{"changes":[`+large+`]}`))
	assert.Contains(t, term.with("ARMP_MAX_MESSAGE=8KiB").fail("apply "+batch), "ARMP_MAX_MESSAGE")
	term.succeed("apply " + batch)
	for _, command := range []string{"get A/a", "find"} {
		assert.Contains(t, term.fail(command), "ARMP_MAX_MESSAGE", command)
	}

	var response avro.RelationTreeGetResponse
	request := &avro.RelationTreeGetRequest{Header: avro.Header{CorrelationID: strings.Repeat("c", 9000)}, TenantID: "acme", Entity: reference.Entity("A/a")}
	ask(t, conn, treeSubject, request, &response)
	assert.Contains(t, response.ReasonPhrase, "ARMP_MAX_MESSAGE")
	assert.Empty(t, response.CorrelationID, "it does not fit")

	r.kill()
	term.with("ARMP_MAX_MESSAGE=1MiB").serve()
	for i := range 10 {
		_, err := acme.Apply(t.Context(), relations.Batch{Changes: reference.Fan("FLOOR/1", fmt.Sprint("A_RATHER_LONG_TYPE_OF_ROOM", i), 100)})
		require.NoError(t, err)
	}
	var list avro.RelationGetResponse
	ask(t, conn, listSubject, &avro.RelationGetRequest{TenantID: "acme", Entity: reference.Entity("FLOOR/1")}, &list)
	assert.Contains(t, list.ReasonPhrase, "max_payload")
}

func TestStreamInAnotherJetStreamDomain(t *testing.T) {
	t.Parallel()
	inDomain := func(name string) func(*server.Options) {
		return func(o *server.Options) { o.JetStream, o.JetStreamDomain = true, name }
	}
	hub, leaf := leafPair(t, inDomain("central"), inDomain("site"))
	awaitInterest(t, leaf, "$JS.central.API.INFO")
	databaseURL := testkit.Database(t)
	terminal{t, []string{"NATS_URLS=" + leaf.ClientURL(), "DATABASE_URL=" + databaseURL}}.
		with("ARMP_EVENT_STREAM="+streamName, "ARMP_EVENT_STREAM_DOMAIN=central").serve()

	requireLinked(t, clientOf(t, testkit.Connect(t, leaf.ClientURL()), "acme"), "A/a > B/b")
	testkit.AwaitPublished(t, testkit.Pool(t, databaseURL))
	assert.Len(t, storedEvents(t, testkit.Connect(t, hub.ClientURL())), 2)
}
