package testkit

import (
	"net/url"
	"strconv"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/relations"
)

// Event is a tree event as it came off the wire.
type Event struct {
	ID, Tenant, CorrelationID, Tree string
	Entity                          relations.Entity
	Revision                        int64
}

// Listener keeps every tree event of the instance "am".
type Listener struct {
	conn *nats.Conn
	sub  *nats.Subscription
}

// Listen returns once the server knows of the listener.
func Listen(t testing.TB, conn *nats.Conn) *Listener {
	t.Helper()
	sub, err := conn.SubscribeSync("kaa.v1.events.am.entity.relation-tree.updated")
	require.NoError(t, err)
	require.NoError(t, sub.SetPendingLimits(-1, -1))
	require.NoError(t, conn.FlushTimeout(Patience))
	return &Listener{conn: conn, sub: sub}
}

// Next waits for an event.
func (l *Listener) Next(t testing.TB) Event {
	t.Helper()
	msg, err := l.sub.NextMsg(Patience)
	require.NoError(t, err)
	return ParseEvent(t, msg.Header, msg.Data)
}

// Take returns the events that have reached the server since the last call.
func (l *Listener) Take(t testing.TB) []Event {
	t.Helper()
	require.NoError(t, l.conn.FlushTimeout(Patience))
	count, _, err := l.sub.Pending()
	require.NoError(t, err)
	events := make([]Event, count)
	for i := range events {
		events[i] = l.Next(t)
	}
	return events
}

// ParseEvent reads an event that has its headers.
func ParseEvent(t testing.TB, header nats.Header, data []byte) Event {
	t.Helper()
	var message avro.RelationTreeUpdated
	require.NoError(t, message.UnmarshalBinary(data))
	unescape := func(name string) string {
		value, err := url.PathUnescape(header.Get(name))
		require.NoError(t, err)
		return value
	}
	revision, err := strconv.ParseInt(header.Get("Armp-Revision"), 10, 64)
	require.NoError(t, err)
	return Event{
		ID:            header.Get("Nats-Msg-Id"),
		Tenant:        unescape("Armp-Tenant-Id"),
		Entity:        relations.Entity{Type: unescape("Armp-Entity-Type"), ID: unescape("Armp-Entity-Id")},
		Revision:      revision,
		CorrelationID: message.CorrelationID,
		Tree:          string(message.RelationTree),
	}
}

// LastTrees returns the tree in each entity's last event, by TYPE/ID.
func LastTrees(events []Event) map[string]string {
	trees := map[string]string{}
	for _, event := range events {
		trees[event.Entity.String()] = event.Tree
	}
	return trees
}
