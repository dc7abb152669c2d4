package main

import (
	"bufio"
	"context"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestItLearnsWhatWasThereAndThenEachMove(t *testing.T) {
	service := armptest.Start(t)
	armp := service.Client(t, "default")
	moveTo := func(room string) {
		_, err := armp.Move(t.Context(), model.Entity("ENDPOINT/t-7"), model.Entity(room), client.MoveOptions{})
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
	moveTo("ROOM/102")
	assert.Equal(t, "ENDPOINT/t-7 is in [ROOM/102]", next())
	stop()
	assert.False(t, lines.Scan())
	assert.ErrorIs(t, lines.Err(), context.Canceled)
}
