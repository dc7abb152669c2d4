//go:build long && unix

package test

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// The listener loses its connection in these tests too, so they read events from a stream.
func (c *cluster) storedEvents() []testkit.Event {
	testkit.AwaitPublished(c, c.pool)
	return storedEvents(c, c.conn)
}

func TestNATSRestarts(t *testing.T) {
	t.Parallel()
	store, port := t.TempDir(), freeAddress(t).Port
	start := func() *server.Server {
		return testkit.NATS(t, func(o *server.Options) { o.JetStream, o.StoreDir, o.Port = true, store, port })
	}
	bus := start()
	c := newCluster(t, cluster{natsURL: bus.ClientURL(), env: []string{"ARMP_EVENT_STREAM=" + streamName}})
	c.start("r0")
	c.start("r1")
	traffic := c.startTraffic()
	for range 2 {
		bus.Shutdown()
		bus.WaitForShutdown()
		traffic.awaitTrouble()
		bus = start()
		traffic.awaitProgress()
	}
	traffic.finish(c.storedEvents)
}

func TestNATSIsAwayForMinutes(t *testing.T) {
	const outage = 2 * time.Minute
	c := newCluster(t, cluster{})
	t.Parallel() // It only waits, and checks no deadline.
	bus, reached := newProxy(t, c.natsURL), newTrigger()
	r := c.start("r0", "NATS_URLS="+bus.url)

	// The events are written to a connection that never delivers them.
	bus.inspect(at(eventOnItsWay, reached, func() {}), nil)
	_, _ = c.to("").within(time.Second).apply(reference.Links("A/a > B/b")...)
	await(t, reached.fired)
	bus.Stop()
	time.Sleep(outage)
	assert.Empty(t, c.listener.Take(t))
	assert.Less(t, strings.Count(r.log(), "\n"), 40, "an outage is no flood")

	bus.mend()
	assert.Len(t, testkit.LastTrees(c.events()), 2)
	c.startTraffic().finish(c.events)
}

//ci:serial
func TestNATSLosesOneNodeOfThree(t *testing.T) {
	var routes []*url.URL
	for range 3 {
		routes = append(routes, &url.URL{Scheme: "nats", Host: freeAddress(t).String()})
	}
	nodes := map[string]*server.Server{}
	var urls []string
	for i, route := range routes {
		node := testkit.NATS(t, func(o *server.Options) {
			o.JetStream, o.ServerName, o.Routes = true, fmt.Sprint("n", i), routes
			o.Cluster = server.ClusterOpts{Name: "three", Host: "127.0.0.1"}
			_, err := fmt.Sscan(route.Port(), &o.Cluster.Port)
			require.NoError(t, err)
		})
		nodes[node.Name()], urls = node, append(urls, node.ClientURL())
	}
	testkit.Eventually(t, func() error {
		for _, node := range nodes {
			if node.JetStreamIsLeader() && len(node.JetStreamClusterPeers()) == 3 {
				return nil
			}
		}
		return errors.New("the cluster has not formed")
	})

	c := newCluster(t, cluster{natsURL: strings.Join(urls, ","), env: []string{"ARMP_EVENT_STREAM=" + streamName}})
	c.start("r0")
	_, stream := openStream(t, c.conn)
	require.Equal(t, 3, stream.CachedInfo().Config.Replicas)
	// The node to go is the worst one: the stream's leader, and the only one that r1 is told of.
	leader := nodes[stream.CachedInfo().Cluster.Leader]
	c.start("r1", "NATS_URLS="+leader.ClientURL())
	traffic := c.startTraffic()

	leader.Shutdown()
	leader.WaitForShutdown()
	c.mustList("r1", reference.Entity("A/a"))
	traffic.finish(c.storedEvents)
}

// securedNATS runs the documented configuration, after an edit. reload applies another.
func securedNATS(t *testing.T, edit func(string) string) (as func(user string) string, reload func(func(string) string)) {
	for _, user := range []string{"ARMP", "READER", "WRITER", "OPERATOR", "PLATFORM"} {
		t.Setenv(user+"_PASSWORD", "secret")
	}
	documented, err := os.ReadFile("../deploy/nats/least-privilege.conf")
	require.NoError(t, err)
	path, port := filepath.Join(t.TempDir(), "nats.conf"), freeAddress(t).Port
	head := fmt.Sprintf("listen: 127.0.0.1:%d\njetstream { store_dir: %q }\n", port, t.TempDir())
	write := func(edit func(string) string) {
		require.NoError(t, os.WriteFile(path, []byte(head+edit(string(documented))), 0o600))
	}
	write(edit)
	bus := testkit.NATS(t, func(o *server.Options) { require.NoError(t, o.ProcessConfigFile(path)) })
	return func(user string) string { return fmt.Sprintf("nats://%s:secret@127.0.0.1:%d", user, port) },
		func(edit func(string) string) {
			write(edit)
			require.NoError(t, bus.Reload())
		}
}

func unedited(config string) string { return config }

//ci:serial
func TestLeastPrivilegeConfiguration(t *testing.T) {
	as, _ := securedNATS(t, unedited)
	c := newCluster(t, cluster{natsURL: as("reader")})
	r := c.start("r0", "NATS_URLS="+as("armp"), "ARMP_EVENT_STREAM="+streamName)

	writer := clientOf(t, testkit.Connect(t, as("writer")), "acme")
	_, err := writer.Link(t.Context(), reference.Entity("ROOM/1"), relations.Contains, reference.Entity("ENDPOINT/e"))
	require.NoError(t, err)
	assert.Len(t, c.events(), 2)
	list, _ := c.mustList("", reference.Entity("ROOM/1"))
	assert.Len(t, list, 1)

	operator := terminal{t, []string{"NATS_URLS=" + as("operator")}}
	assert.Contains(t, operator.succeed("status").stdout, "r0")
	assert.Contains(t, terminal{t, []string{"NATS_URLS=" + as("writer")}}.fail("tenants erase acme --confirm acme --timeout 500ms"), "Permissions Violation")

	denials := make(chan error, 1)
	reader := testkit.Connect(t, as("reader"), nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { denials <- err }))
	for _, subject := range []string{"kaa.v1.service.am.armpx.apply-request", "kaa.v1.replica.r0.armpx.apply-request", tenantGone, avro.TreeUpdatedSubject("am")} {
		require.NoError(t, reader.Publish(subject, nil))
		assert.ErrorIs(t, await(t, denials), nats.ErrPermissionViolation, subject)
	}

	require.NoError(t, testkit.Connect(t, as("platform")).Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: "e"})))
	awaitTree(t, writer, "ROOM/1", "{}")
	_, err = writer.Republish(t.Context(), client.RepublishOptions{})
	require.NoError(t, err)
	c.events()
	// That warning is about the test's one NATS server, and not about rights.
	assert.NotRegexp(t, "WARN|ERROR", strings.Replace(r.log(), `"WARN","msg":"created the event stream with one replica`, "", 1))
}

func TestNATSDeniesOurEvents(t *testing.T) {
	as, reload := securedNATS(t, func(config string) string {
		return strings.Replace(config, `"kaa.v1.events.am.entity.relation-tree.updated"`, "", 1)
	})
	c := newCluster(t, cluster{natsURL: as("reader")})
	bus, thirdDenial := newProxy(t, as("armp")), newTrigger()
	var denials atomic.Int64
	bus.inspect(nil, func(data []byte) verdict {
		if denials.Add(int64(bytes.Count(data, []byte("Permissions Violation")))) > 4 {
			thirdDenial.fire()
		}
		return pass
	})
	r := c.start("r0", "NATS_URLS="+bus.url)
	requireServed(t, clientOf(t, testkit.Connect(t, as("writer")), "acme"))

	r.awaitLog(`cannot publish events.*Permissions Violation for Publish to \\"kaa.v1.events.am`)
	await(t, thirdDenial.fired)
	var published int
	require.NoError(t, c.pool.QueryRow(t.Context(), `SELECT coalesce(max(revision), 0) FROM outbox_cursors`).Scan(&published))
	assert.Zero(t, published)

	reload(unedited)
	assert.Len(t, testkit.LastTrees(c.events()), 2)
}

func TestNATSWithASmallMaxPayload(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{natsURL: testkit.NATS(t, func(o *server.Options) { o.MaxPayload = 1024 }).ClientURL()})
	c.start("r0")
	links := reference.Fan("FLOOR/1", "ROOM", 30)
	for _, link := range links {
		c.mustApply("", link)
	}
	assert.Equal(t, reference.Of(links).TreeToDepth("acme", reference.Entity("FLOOR/1"), 0), testkit.LastTrees(c.events())["FLOOR/1"])
	c.startTraffic().finish(c.events)
}
