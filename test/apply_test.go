package test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func linkJSON(op, source, target string) string {
	return fmt.Sprintf(`{"op":%q,"sourceType":"A","sourceId":%q,"relationType":"CONTAINS","targetType":"A","targetId":%q}`, op, source, target)
}

func batchJSON(rest string, changes ...string) string {
	return `{"changes":[` + strings.Join(changes, ",") + `]` + rest + `}`
}

func TestOnlyTheNetEffectCounts(t *testing.T) {
	f := newFixture(t)
	assert.Equal(t, `{"revision":1,"changed":true}`, string(f.operate("apply", batchJSON(`,"ifRevision":0`, linkJSON("link", "a", "b"))).Body))
	require.Len(t, f.events(), 2)

	for _, body := range []string{
		batchJSON(""),
		batchJSON("", linkJSON("link", "a", "b")),
		batchJSON("", linkJSON("unlink", "a", "c")),
		batchJSON("", linkJSON("unlink", "a", "b"), linkJSON("link", "a", "b")),
		batchJSON("", linkJSON("link", "b", "a"), linkJSON("unlink", "b", "a")),
		batchJSON("", `{"op":"move","entityType":"A","entityId":"b","toType":"A","toId":"a"}`),
		batchJSON("", `{"op":"delete","entityType":"A","entityId":"c","cascade":true}`),
	} {
		assert.Equal(t, `{"revision":1,"changed":false}`, string(f.operate("apply", body).Body), body)
	}

	reversal := []string{linkJSON("unlink", "a", "b"), linkJSON("link", "b", "a")}
	assert.Equal(t, `{"revision":1,"changed":true,"changes":[`+strings.Join(reversal, ",")+`]}`,
		string(f.operate("apply", batchJSON(`,"dryRun":true`, reversal[1], reversal[0])).Body))
	assert.Empty(t, f.events())
}

func TestRefusedBatchChangesNothing(t *testing.T) {
	f := newFixture(t, withNATS(t, func(options *server.Options) { options.MaxPayload = 2 << 20 }))
	f.write(reference.Links("A/a > A/b", "A/z > A/b")...)
	f.events()
	move := func(id string) string {
		return `{"op":"move","entityType":"A","entityId":"` + id + `","toType":"A","toId":"new"}`
	}

	for _, refused := range []struct {
		operation, body string
		status          int
		code, reason    string
	}{
		{"apply", batchJSON("", linkJSON("link", "b", "a")), 409, "containment-loop", "A/b > A/a > A/b"},
		{"apply", batchJSON("", linkJSON("link", "a", "a")), 400, "invalid-request", "itself"},
		{"apply", batchJSON("", move("1"), move("2"), move(""), move("4"), move("5")), 400, "invalid-request", "changes[2]"},
		{"apply", batchJSON("", move("1"), move("2"), move("b"), move("4"), move("5")), 409, "several-sources", "changes[2]"},
		{"apply", batchJSON(`,"ifRevision":7`, move("1")), 412, "revision-mismatch", "revision 1"},
		{"apply", batchJSON(`,"dryrun":true`, move("1")), 400, "invalid-request", `"dryrun"`},
		{"apply", batchJSON("", strings.Repeat(move("1")+",", 10_000)+move("1")), 400, "invalid-request", "10000"},
		{"apply", `{}`, 400, "invalid-request", "changes is missing"},
		{"polish", `{}`, 404, "unknown-operation", `"polish"`},
	} {
		response := f.operate(refused.operation, refused.body)
		assert.Equal(t, refused.status, response.StatusCode)
		assert.Contains(t, response.ReasonPhrase, refused.reason)
		var body map[string]string
		require.NoError(t, json.Unmarshal(response.Body, &body))
		assert.Equal(t, map[string]string{"code": refused.code, "message": response.ReasonPhrase}, body)
	}

	for status, header := range map[int]avro.Header{400: {CorrelationID: "a\nb"}, 408: {Timestamp: 1, Timeout: 1}} {
		var response avro.Response
		ask(t, f.Conn, "kaa.v1.service.am.armpx.apply-request", &avro.Request{Header: header, TenantID: "acme", Body: []byte(batchJSON("", move("1")))}, &response)
		assert.Equal(t, status, response.StatusCode)
	}
	assert.Equal(t, relations.Result{Revision: 1}, f.write())
	assert.Empty(t, f.events())
}

func TestWriteThatExpiresWaitingForTheLockIsNotApplied(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > A/b")...)
	lock, err := f.pool.Begin(t.Context())
	require.NoError(t, err)
	_, err = lock.Exec(t.Context(), `SELECT FROM tenants FOR UPDATE`)
	require.NoError(t, err)

	var response avro.Response
	header := avro.Header{Timestamp: time.Now().UnixMilli(), Timeout: 500}
	ask(t, f.Conn, "kaa.v1.service.am.armpx.apply-request", &avro.Request{Header: header, TenantID: "acme", Body: []byte(batchJSON("", linkJSON("link", "a", "c")))}, &response)
	assert.Contains(t, []int{408, 503}, response.StatusCode)
	assert.NotContains(t, string(response.Body), "outcome-unknown")

	require.NoError(t, lock.Rollback(t.Context()))
	assert.Equal(t, relations.Result{Revision: 1}, f.write())
}

func TestDeleteTellsThoseLeftBehind(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("FLOOR/1 > ROOM/shared", "ZONE/z > ROOM/shared", "ROOM/shared > DESK/kept", "FLOOR/1 > ROOM/own",
		"ROOM/own > DESK/gone", "HUB/h MANAGES DESK/gone", "FLOOR/1 MANAGES LIFT/l", "LIFT/l > MOTOR/m", "CART/c > TAG/t", "TAG/t > CHIP/c")...)
	f.events()

	_, err := f.acme.Delete(t.Context(), reference.Entity("CART/c"), client.DeleteOptions{})
	require.NoError(t, err)
	_, err = f.acme.Delete(t.Context(), reference.Entity("FLOOR/1"), client.DeleteOptions{Cascade: true})
	require.NoError(t, err)

	left := reference.Of(reference.Links("ZONE/z > ROOM/shared", "ROOM/shared > DESK/kept", "LIFT/l > MOTOR/m", "TAG/t > CHIP/c"))
	want := map[string]string{"FLOOR/1": "{}", "ROOM/own": "{}", "DESK/gone": "{}", "HUB/h": "{}", "CART/c": "{}"}
	for _, name := range []string{"ROOM/shared", "DESK/kept", "LIFT/l", "MOTOR/m", "TAG/t", "CHIP/c"} {
		want[name] = left.Tree("acme", reference.Entity(name))
	}
	assert.Equal(t, want, testkit.LastTrees(f.events()))
}

// applyOn runs apply on one replica and returns the status.
func (f *fixture) applyOn(replicaID, body string) int {
	var response avro.Response
	ask(f, f.Conn, "kaa.v1.replica."+replicaID+".armpx.apply-request", &avro.Request{TenantID: "acme", Body: []byte(body)}, &response)
	return response.StatusCode
}

func TestOppositeLinksRacedOnTwoReplicas(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	for i := range 40 {
		a, b := fmt.Sprint("a", i), fmt.Sprint("b", i)
		var statuses [2]int
		var racers sync.WaitGroup
		racers.Go(func() { statuses[0] = f.applyOn("r1", batchJSON("", linkJSON("link", a, b))) })
		racers.Go(func() { statuses[1] = f.applyOn("r2", batchJSON("", linkJSON("link", b, a))) })
		racers.Wait()
		require.ElementsMatch(t, []int{200, 409}, statuses)
	}
}

func TestWriteOnOneReplicaIsSeenAtOnceOnAnother(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	for i := range 100 {
		require.Equal(t, 200, f.applyOn("r1", batchJSON("", linkJSON([]string{"link", "unlink"}[i%2], "a", "b"))))
		var list avro.RelationGetResponse
		revision := ask(t, f.Conn, "kaa.v1.replica.r2.armp.relation-get-request", &avro.RelationGetRequest{TenantID: "acme", Entity: reference.Entity("A/a")}, &list)
		require.EqualValues(t, i+1, revision)
		require.Len(t, list.Relations, 1-i%2)
	}
}

func TestConcurrentWritesTakeEachRevisionOnceAndArePublishedInOrder(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	links := reference.Fan("FLOOR/1", "ROOM", 200)
	revisions, want := make([]int64, len(links)), make([]int64, len(links))
	var writers sync.WaitGroup
	for i, link := range links {
		want[i] = int64(i + 1)
		writers.Go(func() { revisions[i] = f.write(link).Revision })
	}
	writers.Wait()
	assert.ElementsMatch(t, want, revisions)

	events, shown := f.events(), int64(0)
	assert.Len(t, testkit.LastTrees(events), 201)
	for _, event := range events {
		if event.Entity.Type == "FLOOR" {
			assert.Greater(t, event.Revision, shown)
			assert.EqualValues(t, event.Revision, strings.Count(event.Tree, "ROOM"))
			shown = event.Revision
		}
	}
	assert.EqualValues(t, 200, shown)
}

func TestClientErrorsWhenNothingAnswers(t *testing.T) {
	t.Parallel()
	conn := testkit.Connect(t, testkit.NATS(t).ClientURL())
	c, err := client.New(conn, client.Options{})
	require.NoError(t, err)
	a, b := reference.Entity("A/a"), reference.Entity("B/b")

	_, err = c.Link(t.Context(), a, relations.Contains, b)
	assert.ErrorIs(t, err, client.ErrNoService)
	assert.False(t, errors.Is(err, relations.ErrOutcomeUnknown))
	_, err = c.Link(t.Context(), a, relations.Contains, reference.Entity("B/\xff"))
	assert.ErrorIs(t, err, relations.ErrInvalid)

	ctx, cancel := context.WithCancel(t.Context())
	_, err = conn.Subscribe("kaa.v1.service.am.>", func(msg *nats.Msg) {
		var request avro.Request
		assert.NoError(t, request.UnmarshalBinary(msg.Data))
		assert.InDelta(t, 30_000, request.Timeout, 10_000, "so that it is not applied after the caller has given up")
		cancel()
	})
	require.NoError(t, err)
	_, err = c.Link(ctx, a, relations.Contains, b)
	assert.ErrorIs(t, err, context.Canceled)
	assert.ErrorIs(t, err, relations.ErrOutcomeUnknown)
}

func TestWriteWithNoReplySubjectIsApplied(t *testing.T) {
	f := newFixture(t)
	request := avro.Request{TenantID: "acme", Body: []byte(batchJSON("", linkJSON("link", "a", "b")))}
	require.NoError(t, f.Conn.Publish("kaa.v1.service.am.armpx.apply-request", encode(t, &request)))
	assert.EqualValues(t, 1, f.listener.Next(t).Revision)
}

func TestClientMovesTheSourceThatItNames(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("HUB/1 MANAGES A/a", "HUB/2 MANAGES A/a", "ROOM/1 > A/a")...)
	_, err := f.acme.Move(t.Context(), reference.Entity("A/a"), reference.Entity("HUB/3"), client.MoveOptions{RelationType: "manages", From: reference.Entity("HUB/2")})
	require.NoError(t, err)
	tree, err := f.acme.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
	require.NoError(t, err)
	assert.Equal(t, reference.Of(reference.Links("HUB/1 MANAGES A/a", "HUB/3 MANAGES A/a", "ROOM/1 > A/a")).Tree("acme", reference.Entity("A/a")), string(tree.JSON))
}
