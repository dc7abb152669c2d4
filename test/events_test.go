package test

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestEmptiedTreeNamesItsEntityInBothSchemas(t *testing.T) {
	for _, schema := range []avro.EventSchema{avro.SchemaRFC, avro.SchemaAVSC} {
		t.Run(string(schema), func(t *testing.T) {
			f := newFixture(t, func(config *app.Config) { config.EventSchema = schema })
			c, hall := f.Client(t, "a b/c"), relations.Entity{Type: "HALL", ID: " Süd/1%> "}
			_, err := c.Link(t.Context(), hall, relations.Contains, reference.Entity("BAY/1"))
			require.NoError(t, err)
			f.events()

			raw, err := f.Conn.SubscribeSync("kaa.v1.events.am.entity.relation-tree.updated")
			require.NoError(t, err)
			decoded, err := c.Listen(t.Context(), client.ListenOptions{})
			require.NoError(t, err)
			before := time.Now().UnixMilli()
			_, err = c.Delete(client.WithCorrelationID(t.Context(), "job-7"), hall, client.DeleteOptions{})
			require.NoError(t, err)

			msg, err := raw.NextMsg(testkit.Patience)
			require.NoError(t, err)
			assert.Equal(t, "a%20b%2Fc", msg.Header.Get("Armp-Tenant-Id"))
			assert.Equal(t, "HALL", msg.Header.Get("Armp-Entity-Type"))
			assert.Equal(t, "%20S%C3%BCd%2F1%25%3E%20", msg.Header.Get("Armp-Entity-Id"))
			assert.Equal(t, "2", msg.Header.Get("Armp-Revision"))
			var message avro.RelationTreeUpdated
			require.NoError(t, message.UnmarshalBinary(msg.Data))
			assert.Equal(t, schema, message.Schema)
			assert.GreaterOrEqual(t, message.Timestamp, before)
			assert.Zero(t, message.Timeout)

			event, err := decoded.Next(t.Context())
			require.NoError(t, err)
			assert.Equal(t, client.Event{
				TenantID: "a b/c", Entity: hall, CorrelationID: "job-7", Time: time.UnixMilli(message.Timestamp),
				Tree: client.Tree{Revision: 2, JSON: []byte("{}")},
			}, event)
		})
	}
}

func TestSubscriptionKeepsToItsTenantAndOutlivesRubbish(t *testing.T) {
	f := newFixture(t)
	own, err := f.acme.Listen(t.Context(), client.ListenOptions{})
	require.NoError(t, err)
	all, err := f.acme.Listen(t.Context(), client.ListenOptions{AllTenants: true})
	require.NoError(t, err)

	_, err = f.Client(t, "other").Link(t.Context(), reference.Entity("A/a"), "FEEDS", reference.Entity("B/b"))
	require.NoError(t, err)
	event, err := all.Next(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "other", event.TenantID)

	require.NoError(t, f.Conn.Publish(avro.TreeUpdatedSubject("am"), []byte("rubbish")))
	f.write(reference.Links("A/a > B/b")...)
	_, err = own.Next(t.Context())
	assert.ErrorIs(t, err, client.ErrMalformedEvent)
	event, err = own.Next(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "acme", event.TenantID)
}

func TestEventsFollowACommitWithoutASweep(t *testing.T) {
	swept := newTrigger()
	f := newFixture(t, func(config *app.Config) {
		database := newProxy(t, testkit.Database(t))
		database.inspect(func(data []byte) verdict {
			if bytes.Contains(data, []byte("LEFT JOIN outbox_cursors")) {
				swept.fire()
				return sever
			}
			return pass
		}, nil)
		config.DatabaseURL = database.url
	})
	await(t, swept.fired)
	f.write(reference.Links("A/a > B/b")...)
	assert.EqualValues(t, 1, f.listener.Next(t).Revision)
}

// Somewhere in this range of sizes, a tree fills the message to the last byte.
func TestTreesAreCutToFitBesideTheirHeaders(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 2048), func(config *app.Config) { config.EventSchema = avro.SchemaAVSC })
	root, cut := relations.Entity{Type: "A", ID: strings.Repeat("é", 50)}, false
	for i := 0; !cut; i++ {
		f.write(relations.NewLink(root, "X", relations.Entity{Type: "B", ID: fmt.Sprint(i)}))
		cut = strings.Contains(testkit.LastTrees(f.events())[root.String()], `"partial":true`)
	}
}

func TestEventThatCannotFitHoldsUpNoOther(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 2048))
	f.write(relations.NewLink(reference.Entity("A/a"), "X", relations.Entity{Type: "B", ID: strings.Repeat("é", 256)}))
	assert.Equal(t, "A/a", f.listener.Next(t).Entity.String())
	f.write(reference.Links("C/c > D/d")...)
	assert.Equal(t, "C/c", f.listener.Next(t).Entity.String())

	var owed string
	require.NoError(t, f.pool.QueryRow(t.Context(), `SELECT string_agg(entity_type, '') FROM outbox_debts`).Scan(&owed))
	assert.Equal(t, "B", owed)
}

func TestSubscriptionReportsAReconnectAtOnce(t *testing.T) {
	f := newFixture(t)
	events, err := f.acme.Listen(t.Context(), client.ListenOptions{})
	require.NoError(t, err)
	require.NoError(t, f.Conn.ForceReconnect())
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	defer cancel()
	_, err = events.Next(ctx)
	assert.ErrorIs(t, err, client.ErrEventsMissed)
}
