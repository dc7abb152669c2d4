package test

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
)

const streamName = "armp-events"

func withJetStream(options *server.Options) { options.JetStream = true }

func withStream(config *app.Config) { config.EventStream = streamName }

func openStream(t testing.TB, conn *nats.Conn) (js jetstream.JetStream, stream jetstream.Stream) {
	t.Helper()
	js, err := jetstream.New(conn)
	require.NoError(t, err)
	testkit.Eventually(t, func() (err error) {
		stream, err = js.Stream(t.Context(), streamName)
		return err
	})
	return js, stream
}

// storedEvents returns all that the stream holds.
func storedEvents(t testing.TB, conn *nats.Conn) (events []testkit.Event) {
	t.Helper()
	_, stream := openStream(t, conn)
	for sequence := range stream.CachedInfo().State.LastSeq {
		msg, err := stream.GetMsg(t.Context(), sequence+1)
		require.NoError(t, err)
		events = append(events, testkit.ParseEvent(t, msg.Header, msg.Data))
	}
	return events
}

func TestStreamIsCreatedAndKeepsEventsForALateListener(t *testing.T) {
	f := newFixture(t, withStream)
	assert.Empty(t, storedEvents(t, f.Conn))
	f.write(reference.Fan("FLOOR/1", "ROOM", 600)...)
	heard := f.events()
	assert.Len(t, heard, 601)
	assert.Equal(t, heard, storedEvents(t, f.Conn))

	js, _ := openStream(t, f.Conn)
	require.NoError(t, js.DeleteStream(t.Context(), streamName))
	f.write(reference.Links("A/a > B/b")...)
	f.events()
	assert.Len(t, storedEvents(t, f.Conn), 2, "in a stream made anew")
}

func TestEventsStayOwedUntilTheStreamStoresThem(t *testing.T) {
	f := newFixture(t, withStream)
	js, stream := openStream(t, f.Conn)
	config := stream.CachedInfo().Config
	config.MaxMsgs, config.Discard = 1, jetstream.DiscardNew
	_, err := js.UpdateStream(t.Context(), config)
	require.NoError(t, err)

	f.write(reference.Links("A/a > B/b")...)
	first, _, retry := f.listener.Next(t), f.listener.Next(t), f.listener.Next(t)
	assert.Equal(t, first, retry, "the same ID too")

	config.MaxMsgs = -1
	_, err = js.UpdateStream(t.Context(), config)
	require.NoError(t, err)
	f.events()
	assert.Len(t, storedEvents(t, f.Conn), 2, "each once")
}
