package test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// watch returns a function that waits for the next batch, and gives its notices as JSON.
func (f *fixture) watch(query relations.Query, options client.WatchOptions) (batch func() []string) {
	ctx, cancel := context.WithTimeout(f.Context(), testkit.Patience)
	f.Cleanup(cancel)
	next, stop := iter.Pull2(f.acme.Watch(ctx, query, options))
	f.Cleanup(stop)
	return func() (lines []string) {
		for {
			notice, err, _ := next()
			require.NoError(f, err)
			lines = append(lines, asJSON(f, notice))
			if notice.Change == relations.Synced {
				return lines
			}
		}
	}
}

func synced(revision int) string { return fmt.Sprintf(`{"change":"synced","revision":%d}`, revision) }

func TestWatchFollowsLowBatteriesInABuilding(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("BUILDING/b > ROOM/1", "ROOM/1 > ENDPOINT/t-7"), putOf("ENDPOINT/t-7", `{"battery":17}`))...)
	query := relations.Query{Under: new(reference.Entity("BUILDING/b")), Filter: "(battery<20)"}
	batch := f.watch(query, client.WatchOptions{})
	assert.Equal(t, []string{`{"change":"appeared","revision":1,` + sensor + `,"generation":0,"recordRevision":1,"properties":{"battery":17}}`, synced(1)}, batch())

	f.write(putOf("ENDPOINT/elsewhere", `{"battery":1}`))
	f.write(putOf("ENDPOINT/t-7", `{"battery":16}`))
	const record = sensor + `,"generation":1,"recordRevision":3,"properties":{"battery":16}}`
	assert.Equal(t, []string{`{"change":"modified","revision":3,` + record, synced(3)}, batch())

	f.write(relations.NewMove(reference.Entity("ROOM/1"), reference.Entity("BUILDING/other")))
	assert.Equal(t, []string{`{"change":"disappeared","revision":4,` + sensor + `}`, synced(4)}, batch())
	f.write(relations.NewMove(reference.Entity("ROOM/1"), reference.Entity("BUILDING/b")))
	assert.Equal(t, []string{`{"change":"appeared","revision":5,` + record, synced(5)}, batch())

	assert.Equal(t, []string{synced(5)}, f.watch(query, client.WatchOptions{After: new(int64(3))})(), "it left and came back")
}

func TestWatchOfARevisionThatTheTenantNeverHadIsGone(t *testing.T) {
	f := newFixture(t)
	for _, wait := range []string{`"waitSeconds":0}`, `"waitSeconds":20}`} {
		f.assertRefusal("watch", `{"after":1,`+wait, "410 revision-gone", "it is at 0")
	}
	f.write(reference.Links("A/a > B/b")...)
	for _, wait := range []string{`"waitSeconds":0}`, `"waitSeconds":20}`} {
		f.assertRefusal("watch", `{"after":2,`+wait, "410 revision-gone", "it is at 1")
		f.assertRefusal("watch", `{"after":1,"stamp":"abc",`+wait, "410 revision-gone", "restored")
	}
	for _, err := range f.acme.Watch(t.Context(), relations.Query{}, client.WatchOptions{After: new(int64(2))}) {
		require.ErrorIs(t, err, relations.ErrRevisionGone)
	}
}

func TestWatchMissesAndRepeatsNothingAcrossARestart(t *testing.T) {
	f := newFixture(t)
	f.write(putOf("A/kept", `{}`), putOf("A/gone", `{}`))
	var outages, recoveries int
	batch := f.watch(relations.Query{}, client.WatchOptions{Interrupted: func(err error) error {
		if err == nil {
			recoveries++
			return nil
		}
		outages++
		if outages == 1 {
			armptest.Start(t, f.Beside("r2"))
			f.write(relations.NewClear(reference.Entity("A/gone")))
		}
		return nil
	}})
	assert.Len(t, batch(), 3)
	f.Stop()
	assert.Equal(t, []string{`{"change":"disappeared","revision":2,"entityType":"A","entityId":"gone"}`, synced(2)}, batch())
	assert.Equal(t, 1, recoveries)
}

func TestLargeBatchesOfAWatchArriveInPages(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 256<<10))
	floor := reference.Entity("FLOOR/1")
	f.write(reference.Links("SITE/a > FLOOR/1")...)
	batch := f.watch(relations.Query{Under: new(reference.Entity("SITE/a")), Patterns: []relations.Pattern{{Type: "ROOM"}}}, client.WatchOptions{})
	batch()
	rooms := reference.Fan("FLOOR/1", "ROOM", 4500)
	for i := range 3 { // Each is more changes than a step takes.
		f.write(rooms[i*1500 : (i+1)*1500]...)
		assert.Len(t, batch(), 1500+1)
	}
	f.write(relations.NewMove(floor, reference.Entity("SITE/b"))) // One change, with more behind it than a step follows or a message holds.
	lines := batch()
	require.Len(t, lines, len(rooms)+1)
	for i, room := range rooms {
		require.Equal(t, `{"change":"disappeared","revision":5,"entityType":"ROOM","entityId":"`+room.TargetID+`"}`, lines[i])
	}
}

func TestWaitingWatchIsAnsweredWhenItsReplicaStops(t *testing.T) {
	t.Parallel()
	url := testkit.NATS(t).ClientURL()
	r := launchReplica(t, "NATS_URLS="+url, "DATABASE_URL="+testkit.Database(t))
	r.awaitLog(`"msg":"ready"`)
	conn, start := testkit.Connect(t, url), time.Now()
	replies, err := conn.SubscribeSync("replies")
	require.NoError(t, err)
	require.NoError(t, conn.PublishRequest("kaa.v1.service.am.armpx.watch-request", replies.Subject, encode(t, &avro.Request{TenantID: "acme", Body: []byte(`{"after":0}`)})))
	r.awaitMetrics(map[string]float64{`armp_queue_depth{queue="waits"}`: 1, `armp_queue_depth{queue="reads"}`: 0})

	r.signal(syscall.SIGTERM)
	assert.Equal(t, 0, r.awaitExit())
	assert.Less(t, time.Since(start), wire.MaxWait, "the wait ran its course")
	reply, err := replies.NextMsg(testkit.Patience)
	require.NoError(t, err)
	assert.Empty(t, refusalIn(t, reply.Data))
}

func TestCommitSendsAHint(t *testing.T) {
	f := newFixture(t)
	hints, err := f.Conn.SubscribeSync("armp.hint.am")
	require.NoError(t, err)
	f.write(putOf("A/a", `{}`))
	hint, err := hints.NextMsg(testkit.Patience)
	require.NoError(t, err)
	assert.Equal(t, "r1 acme", string(hint.Data))
}

// This replica neither polls for commits nor hears of its own, so only a hint can tell it.
func TestHintWakesAWatcher(t *testing.T) {
	conn := serveWithTripwire(t, func(string) {})
	f := &fixture{T: t, Service: &armptest.Service{Conn: conn}, acme: clientOf(t, conn, "acme")}
	var page wire.WatchPage
	require.NoError(t, f.callOn("r1", wire.Watch, wire.WatchRequest{Polling: wire.Polling{After: new(int64(0)), WaitSeconds: new(0.2)}}, &page))
	f.write(putOf("A/a", `{}`))

	answered := make(chan error)
	go func() {
		answered <- f.callOn("r1", wire.Watch, wire.WatchRequest{Polling: wire.Polling{After: new(int64(0))}}, &page)
	}()
	require.NoError(t, errors.Join(conn.Publish("armp.hint.am", []byte("r2 acme")), await(t, answered)))
	assert.Len(t, page.Changes, 1)
}
