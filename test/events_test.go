package test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

func TestEmptiedTreeNamesItsEntityInBothSchemas(t *testing.T) {
	for _, schema := range []avro.EventSchema{avro.SchemaRFC, avro.SchemaAVSC} {
		t.Run(string(schema), func(t *testing.T) {
			f := newFixture(t, func(config *app.Config) { config.EventSchema = schema })
			c, hall := f.Client(t, "a b/c"), relations.Entity{Type: "HALL", ID: " Süd/1%> "}
			_, err := c.Link(t.Context(), hall, relations.Contains, model.Entity("BAY/1"))
			require.NoError(t, err)
			f.events()

			raw, err := f.Conn.SubscribeSync("kaa.v1.events.am.entity.relation-tree.updated")
			require.NoError(t, err)
			decoded, err := c.Subscribe(t.Context(), client.SubscribeOptions{})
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
	own, err := f.acme.Subscribe(t.Context(), client.SubscribeOptions{})
	require.NoError(t, err)
	all, err := f.acme.Subscribe(t.Context(), client.SubscribeOptions{AllTenants: true})
	require.NoError(t, err)

	_, err = f.Client(t, "other").Link(t.Context(), model.Entity("A/a"), "FEEDS", model.Entity("B/b"))
	require.NoError(t, err)
	event, err := all.Next(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "other", event.TenantID)

	require.NoError(t, f.Conn.Publish(avro.TreeUpdatedSubject("am"), []byte("rubbish")))
	f.write(model.Links("A/a > B/b")...)
	_, err = own.Next(t.Context())
	assert.ErrorIs(t, err, client.ErrMalformedEvent)
	event, err = own.Next(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "acme", event.TenantID)
}
