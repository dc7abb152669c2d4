//go:build long && unix

package test

import (
	"cmp"
	"context"
	"encoding"
	"encoding/json"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// promptly is the time within which an outage is answered, and a dead replica's events are published.
const promptly = 5 * time.Second

// cluster is the servers of one instance, on which a test runs replicas as processes.
// A test that checks a deadline, or that no request fails, does not call t.Parallel and is marked
// with the line //ci:serial. CI runs those by themselves.
type cluster struct {
	testing.TB
	natsURL, databaseURL string
	// env is for every replica.
	env []string

	conn     *nats.Conn
	listener *testkit.Listener
	pool     *pgxpool.Pool
}

// newCluster supplies whichever server c does not name.
func newCluster(t testing.TB, c cluster) *cluster {
	if c.natsURL == "" {
		c.natsURL = testkit.NATS(t, withJetStream).ClientURL()
	}
	if c.databaseURL == "" {
		c.databaseURL = testkit.Database(t)
	}
	c.TB, c.pool = t, testkit.Pool(t, c.databaseURL)
	c.conn = testkit.Connect(t, c.natsURL, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond))
	c.listener = testkit.Listen(t, c.conn)
	return &c
}

// start returns a replica that is ready. Later variables override earlier ones.
func (c *cluster) start(id string, env ...string) *replica {
	c.Helper()
	base := append([]string{"REPLICA_ID=" + id, "NATS_URLS=" + c.natsURL, "DATABASE_URL=" + c.databaseURL}, c.env...)
	r := launchReplica(c, append(base, env...)...)
	r.awaitLog(`"msg":"ready"`)
	return r
}

// ownPostgres starts a server that a test may crash.
func ownPostgres(t testing.TB, options devstack.PostgresOptions) *devstack.Postgres {
	t.Helper()
	options.Dir = t.TempDir()
	server, err := devstack.StartPostgres(t.Context(), options)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Close()) })
	return server
}

// caller sends the tenant acme's requests, to one replica or to any.
type caller struct {
	conn    *nats.Conn
	replica string
	// timeout is what requests carry. The caller waits a little longer, so as to see a late answer.
	timeout time.Duration
}

func (c *cluster) to(replica string) caller {
	return caller{conn: c.conn, replica: replica, timeout: 20 * time.Second}
}

func (c caller) within(timeout time.Duration) caller {
	c.timeout = timeout
	return c
}

func (c caller) header() avro.Header {
	return avro.Header{Timestamp: time.Now().UnixMilli(), Timeout: c.timeout.Milliseconds()}
}

func (c caller) exchange(route avro.Route, request encoding.BinaryAppender, response encoding.BinaryUnmarshaler) (int64, error) {
	subject := route.ServiceSubject("am")
	if c.replica != "" {
		subject = route.ReplicaSubject(c.replica)
	}
	data, err := request.AppendBinary(nil)
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(c.timeout, testkit.Patience)+200*time.Millisecond)
	defer cancel()
	reply, err := c.conn.RequestWithContext(ctx, subject, data)
	if err != nil {
		return 0, fmt.Errorf("no answer: %w", err)
	}
	revision, _ := strconv.ParseInt(reply.Header.Get(avro.HeaderRevision), 10, 64)
	return revision, response.UnmarshalBinary(reply.Data)
}

func (c caller) apply(changes ...relations.Change) (revision int64, err error) {
	body, err := json.Marshal(relations.Batch{Changes: changes})
	if err != nil {
		return 0, err
	}
	var response avro.Response
	revision, err = c.exchange(avro.OperationRoute("apply"), &avro.Request{Header: c.header(), TenantID: "acme", Body: body}, &response)
	if err != nil || response.StatusCode == 200 {
		return revision, err
	}
	refusal := &relations.Error{Status: response.StatusCode}
	if err := json.Unmarshal(response.Body, refusal); err != nil {
		return 0, err
	}
	return 0, refusal
}

func (c caller) list(entity relations.Entity) (list []relations.Relation, revision int64, err error) {
	var response avro.RelationGetResponse
	revision, err = c.exchange(avro.RouteRelationGet, &avro.RelationGetRequest{Header: c.header(), TenantID: "acme", Entity: entity}, &response)
	if err == nil && response.StatusCode != 200 {
		err = &relations.Error{Status: response.StatusCode, Message: response.ReasonPhrase}
	}
	return response.Relations, revision, err
}

func (c *cluster) mustApply(replica string, changes ...relations.Change) (revision int64) {
	c.Helper()
	testkit.Eventually(c, func() (err error) {
		revision, err = c.to(replica).apply(changes...)
		return err
	})
	return revision
}

func (c *cluster) mustList(replica string, entity relations.Entity) (list []relations.Relation, revision int64) {
	c.Helper()
	testkit.Eventually(c, func() (err error) {
		list, revision, err = c.to(replica).list(entity)
		return err
	})
	return list, revision
}

func (c *cluster) events() []testkit.Event {
	c.Helper()
	testkit.AwaitPublished(c, c.pool)
	return c.listener.Take(c)
}
