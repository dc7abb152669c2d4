package main

import (
	"bufio"
	"context"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestItLearnsWhatWasThereAndThenEachMove(t *testing.T) {
	service := armptest.Start(t)
	armp := service.Client(t, "default")
	moveTo := func(room string) {
		_, err := armp.Move(t.Context(), reference.Entity("ENDPOINT/t-7"), reference.Entity(room), client.MoveOptions{})
		require.NoError(t, err)
	}
	moveTo("ROOM/101")
	testkit.AwaitPublished(t, testkit.Pool(t, service.DatabaseURL))

	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	defer stop()
	printed, out := io.Pipe()
	go func() { out.CloseWithError(run(ctx, service.NATSURL, out)) }()
	lines := bufio.NewScanner(printed)
	next := func() string {
		require.True(t, lines.Scan(), lines.Err())
		return lines.Text()
	}

	assert.Equal(t, "ENDPOINT/t-7 is in [ROOM/101]", next())
	require.NoError(t, testkit.Connect(t, service.NATSURL).Publish(avro.TreeUpdatedSubject("am"), []byte("no event")))
	assert.Contains(t, next(), "malformed event")
	moveTo("ROOM/102")
	assert.Equal(t, "ENDPOINT/t-7 is in [ROOM/102]", next())
	stop()
	assert.False(t, lines.Scan())
	assert.ErrorIs(t, lines.Err(), context.Canceled)
}

func TestItWaitsForAServiceThatIsAway(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, out := io.Pipe()
	url := testkit.NATS(t).ClientURL()
	go func() { out.CloseWithError(run(ctx, url, out)) }()
	lines := bufio.NewScanner(printed)
	for range 2 {
		require.True(t, lines.Scan(), lines.Err())
		assert.Contains(t, lines.Text(), "no armp service answers")
	}
	stop()
	_, err := io.ReadAll(printed)
	assert.ErrorIs(t, err, context.Canceled)
}
