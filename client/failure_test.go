package client_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

func TestAJobIsUnsettledOnlyIfItsRequestCanHaveArrived(t *testing.T) {
	for operation, start := range map[string]func(context.Context, *client.Client) error{
		"revert": func(ctx context.Context, c *client.Client) error {
			_, err := c.Revert(ctx, 1, client.RevertOptions{})
			return err
		},
		"export": func(ctx context.Context, c *client.Client) error {
			_, err := c.StartExport(ctx, client.ExportOptions{})
			return err
		},
	} {
		t.Run(operation, func(t *testing.T) {
			conn := testkit.Connect(t, testkit.NATS(t).ClientURL())
			armp := must(client.New(conn, client.Options{}))
			err := start(t.Context(), armp)
			assert.ErrorIs(t, err, client.ErrNoService)
			assert.NotErrorIs(t, err, relations.ErrOutcomeUnknown)

			ctx, giveUp := context.WithCancel(t.Context())
			defer giveUp()
			requests := make(chan *nats.Msg, 1)
			must(conn.Subscribe(avro.OperationRoute(operation).ServiceSubject("am"), func(msg *nats.Msg) {
				requests <- msg
				giveUp()
			}))
			var unsettled *client.UnsettledError
			require.ErrorAs(t, start(ctx, armp), &unsettled)
			assert.Contains(t, string((<-requests).Data), `"jobId":"`+unsettled.JobID+`"`)
		})
	}
}

func TestALoneChangeIsRefusedWithNoPlaceInABatch(t *testing.T) {
	armp := must(client.New(testkit.Connect(t, natsURL()), client.Options{Tenant: t.Name()}))
	must(armp.Link(t.Context(), floor, relations.Contains, room))

	_, err := armp.Link(t.Context(), room, relations.Contains, floor)
	assert.ErrorIs(t, err, relations.ErrLoop)
	assert.EqualError(t, err, "containment would loop: ROOM/101 > FLOOR/1 > ROOM/101")
	_, err = armp.Delete(t.Context(), relations.Entity{Type: "ROOM"}, client.DeleteOptions{})
	assert.EqualError(t, err, "entityId is missing")
}

func TestAJobThatIsTurnedAwayIsNotUnsettled(t *testing.T) {
	conn := testkit.Connect(t, testkit.NATS(t).ClientURL())
	refusal := avro.Response{Status: avro.Status{StatusCode: 503}, Body: []byte(`{"code":"overloaded"}`)}
	must(conn.Subscribe(avro.OperationRoute("revert").ServiceSubject("am"), func(msg *nats.Msg) {
		assert.NoError(t, msg.Respond(must(refusal.AppendBinary(nil))))
	}))
	_, err := must(client.New(conn, client.Options{Timeout: time.Millisecond})).Revert(t.Context(), 1, client.RevertOptions{})
	assert.ErrorIs(t, err, relations.ErrOverloaded)
	assert.NotErrorIs(t, err, relations.ErrOutcomeUnknown)
}

func TestAFileThatIsLongerThanItsSizeIsNotImported(t *testing.T) {
	armp := must(client.New(testkit.Connect(t, natsURL()), client.Options{Tenant: t.Name()}))
	const start = "type,id,seats\nROOM,1,3\n"
	_, err := armp.Import(t.Context(), strings.NewReader(start+"ROOM,2,3\n"), int64(len(start)), client.ImportOptions{})
	assert.ErrorContains(t, err, "longer than")
	assert.Zero(t, must(armp.Status(t.Context())).Revision)
}

func TestAStaleConditionRefusesEveryWriteThatTakesOne(t *testing.T) {
	armp, ctx, stale := must(client.New(testkit.Connect(t, natsURL()), client.Options{Tenant: t.Name()})), t.Context(), new(int64(0))
	must(armp.Put(ctx, sensor, []byte(`{}`), client.PutOptions{Generation: new(int64(5))}))

	_, err := armp.Move(ctx, sensor, room, client.MoveOptions{IfRecordRevision: stale})
	assert.ErrorIs(t, err, relations.ErrRevisionMismatch)
	_, err = armp.Delete(ctx, sensor, client.DeleteOptions{IfRecordRevision: stale})
	assert.ErrorIs(t, err, relations.ErrRevisionMismatch)
	_, err = armp.Clear(ctx, sensor, client.ClearOptions{IfRecordRevision: stale})
	assert.ErrorIs(t, err, relations.ErrRevisionMismatch)
	_, err = armp.Clear(ctx, sensor, client.ClearOptions{Generation: stale})
	assert.ErrorIs(t, err, relations.ErrOldGeneration)
}
