package test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestRequestsOnServiceAndReplicaSubjects(t *testing.T) {
	f := newFixture(t)
	links := reference.Links("FLOOR/1 > ROOM/1", "ROOM/1 > DESK/1", "AHU/1 FEEDS ROOM/1")
	f.write(links...)
	want, room := reference.Of(links), reference.Entity("ROOM/1")

	for _, prefix := range []string{"kaa.v1.service.am.", "kaa.v1.replica.r1."} {
		header := avro.Header{CorrelationID: "any\x00bytes", Timestamp: 1}
		before := time.Now().UnixMilli()
		var list avro.RelationGetResponse
		request := encode(t, &avro.RelationGetRequest{Header: header, TenantID: "acme", Entity: reference.Entity(" room /1")})
		assert.EqualValues(t, 1, ask(t, f.Conn, prefix+"armp.relation-get-request", append(request, "trailing"...), &list))
		assert.Equal(t, avro.Status{StatusCode: 200}, list.Status)
		assert.Equal(t, want.List(room), list.Relations)
		assert.Equal(t, header.CorrelationID, list.CorrelationID)
		assert.GreaterOrEqual(t, list.Timestamp, before)
		assert.Zero(t, list.Timeout)

		var tree avro.RelationTreeGetResponse
		assert.EqualValues(t, 1, ask(t, f.Conn, prefix+"armp.relation-tree-get-request", &avro.RelationTreeGetRequest{TenantID: "acme", Entity: room}, &tree))
		assert.Equal(t, want.Tree("acme", room), string(tree.RelationTree))

		var response avro.Response
		assert.EqualValues(t, 1, ask(t, f.Conn, prefix+"armpx.apply-request", &avro.Request{TenantID: "acme", Body: []byte(`{"changes":[]}`)}, &response))
		assert.Equal(t, `{"revision":1,"changed":false}`, string(response.Body))
	}

	for relationType, wantID := range map[string]string{"contains": "DESK/1", "INVERSE_OF_CONTAINS": "FLOOR/1", "inverse of feeds": "AHU/1"} {
		list, err := f.acme.Relations(t.Context(), room, client.RelationsOptions{RelationType: relationType})
		require.NoError(t, err)
		require.Len(t, list.Relations, 1)
		assert.Equal(t, wantID, list.Relations[0].Entity().String())
	}
}

func TestNothingCrossesTenants(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > B/b")...)
	other := f.Client(t, "Acme")
	tree, err := other.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
	require.NoError(t, err)
	assert.Equal(t, client.Tree{JSON: []byte("{}")}, tree)

	result, err := other.Link(t.Context(), reference.Entity("B/b"), relations.Contains, reference.Entity("A/a"))
	require.NoError(t, err)
	assert.Equal(t, relations.Result{Revision: 1, Changed: true}, result)
}

func TestReplicasShareRequestsInTheInstancesQueueGroup(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	member, err := f.Conn.QueueSubscribeSync(treeSubject, "am")
	require.NoError(t, err)
	replies, err := f.Conn.SubscribeSync("kaa.v1.replica.caller.armp.relation-tree-get-response")
	require.NoError(t, err)

	const requests = 90
	for range requests {
		require.NoError(t, f.Conn.PublishRequest(treeSubject, replies.Subject, encode(t, &avro.RelationTreeGetRequest{TenantID: "acme", Entity: reference.Entity("A/a")})))
	}
	require.NoError(t, f.Conn.Flush())
	taken, _, err := member.Pending()
	require.NoError(t, err)
	assert.Less(t, taken, requests, "the replicas are in the same group")
	for range requests - taken {
		_, err := replies.NextMsg(testkit.Patience)
		require.NoError(t, err)
	}
}

func TestBadRequestsSayWhy(t *testing.T) {
	f := newFixture(t)
	now := time.Now().UnixMilli()
	good := avro.RelationGetRequest{Header: avro.Header{CorrelationID: "c"}, TenantID: "acme", Entity: reference.Entity("A/a")}
	for _, bad := range []struct {
		spoil  func(*avro.RelationGetRequest)
		status int
		reason string
	}{
		{func(r *avro.RelationGetRequest) { r.TenantID = "" }, 400, "tenantId"},
		{func(r *avro.RelationGetRequest) { r.TenantID = "a\x00" }, 400, "tenantId"},
		{func(r *avro.RelationGetRequest) { r.Entity.Type = "a.b" }, 400, "entityType"},
		{func(r *avro.RelationGetRequest) { r.Entity.ID = "\xff" }, 400, "entityId"},
		{func(r *avro.RelationGetRequest) { r.Entity.ID = strings.Repeat("x", 900_000) }, 400, "entityId"},
		{func(r *avro.RelationGetRequest) { r.Timestamp, r.Timeout = now-2000, 1000 }, 408, "expired"},
		{func(r *avro.RelationGetRequest) { r.Timestamp, r.Timeout = math.MinInt64, 1 }, 408, "expired"},
		{func(r *avro.RelationGetRequest) { r.Timestamp, r.Timeout = now, math.MaxInt64 }, 200, ""},
		{func(r *avro.RelationGetRequest) { r.Timestamp, r.Timeout = now, math.MaxInt64-now }, 200, ""},
		{func(r *avro.RelationGetRequest) { r.Timestamp, r.Timeout = 1, -1 }, 200, ""},
	} {
		request := good
		bad.spoil(&request)
		var list avro.RelationGetResponse
		ask(t, f.Conn, listSubject, &request, &list)
		var tree avro.RelationTreeGetResponse
		ask(t, f.Conn, treeSubject, &request, &tree) // A tree request is the same, less the last field.
		for _, status := range []avro.Status{list.Status, tree.Status} {
			assert.Equal(t, bad.status, status.StatusCode, status.ReasonPhrase)
			assert.Contains(t, status.ReasonPhrase, bad.reason)
		}
		assert.Equal(t, "c", list.CorrelationID)
	}

	for data, wantID := range map[string]string{"": "", "\x01": "", "\x02c\x02": "c"} {
		var list avro.RelationGetResponse
		ask(t, f.Conn, listSubject, []byte(data), &list)
		assert.Equal(t, 400, list.StatusCode)
		assert.Equal(t, wantID, list.CorrelationID)
	}
}

func TestAnswersOverMaxPayloadAreMarked(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 8192))
	links := slices.Concat(reference.Links("SITE/s > FLOOR/1"), reference.Fan("FLOOR/1", "ROOM", 400))
	for batch := range slices.Chunk(links, 50) {
		f.write(batch...)
	}
	want := reference.Of(links)
	lastTrees := testkit.LastTrees(f.events())

	for root, depth := range map[string]int{"SITE/s": 1, "FLOOR/1": 0} {
		var tree avro.RelationTreeGetResponse
		ask(t, f.Conn, treeSubject, &avro.RelationTreeGetRequest{TenantID: "acme", Entity: reference.Entity(root)}, &tree)
		assert.Equal(t, 206, tree.StatusCode)
		assert.NotEmpty(t, tree.ReasonPhrase)
		assert.Equal(t, want.TreeToDepth("acme", reference.Entity(root), depth), string(tree.RelationTree))
		assert.Equal(t, string(tree.RelationTree), lastTrees[root])
	}

	var list avro.RelationGetResponse
	ask(t, f.Conn, listSubject, &avro.RelationGetRequest{TenantID: "acme", Entity: reference.Entity("FLOOR/1")}, &list)
	assert.Equal(t, 413, list.StatusCode)
	assert.Contains(t, list.ReasonPhrase, `"relations"`)
	paged, err := f.acme.Relations(t.Context(), reference.Entity("FLOOR/1"), client.RelationsOptions{})
	require.NoError(t, err)
	assert.Equal(t, want.List(reference.Entity("FLOOR/1")), paged.Relations)

	_, err = f.acme.Apply(t.Context(), relations.Batch{Changes: links})
	assert.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "max_payload is 8192")

	dryRun, err := f.acme.Apply(t.Context(), relations.Batch{Changes: []relations.Change{relations.NewDelete(reference.Entity("FLOOR/1"))}, DryRun: true})
	require.NoError(t, err)
	assert.NotEmpty(t, dryRun.Changes)
	assert.Equal(t, len(links), len(dryRun.Changes)+dryRun.Omitted)
}

func TestEveryRequestIsAnsweredHoweverLongItsCorrelationID(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 1024))
	f.write(reference.Fan("A/a", "B", 5)...)
	for length := 400; length <= 1010; length += 10 {
		request := avro.RelationTreeGetRequest{Header: avro.Header{CorrelationID: strings.Repeat("c", length)}, TenantID: "acme", Entity: reference.Entity("A/a")}
		var tree avro.RelationTreeGetResponse
		ask(t, f.Conn, treeSubject, &request, &tree)
		assert.Contains(t, []int{206, 400, 413}, tree.StatusCode, length)
	}
}

func TestServerWithoutHeaders(t *testing.T) {
	f := newFixture(t, withNATS(t, func(options *server.Options) { options.NoHeaderSupport = true }))
	events, err := f.acme.Listen(t.Context(), client.ListenOptions{})
	require.NoError(t, err)
	f.write(reference.Links("A/a > B/b")...)

	event, err := events.Next(t.Context())
	require.NoError(t, err)
	tree, err := f.acme.Tree(t.Context(), event.Entity, client.TreeOptions{})
	require.NoError(t, err)
	assert.Len(t, tree.Relations, 1)
	assert.Equal(t, tree, event.Tree)
}

func TestBugIsA500ThatLeaksNothing(t *testing.T) {
	f := newFixture(t)
	_, err := f.pool.Exec(t.Context(), `ALTER TABLE relations RENAME COLUMN source_id TO secret`)
	require.NoError(t, err)
	response := f.operate("apply", `{"changes":[{"op":"delete","entityType":"A","entityId":"a"}]}`)
	assert.Equal(t, 500, response.StatusCode)
	assert.JSONEq(t, `{"code":"internal","message":"internal error; the service's log has the cause"}`, string(response.Body))
}
