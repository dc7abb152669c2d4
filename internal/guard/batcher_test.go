package guard

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newNumbers() *Gathering[[]int] { return NewGathering(func() []int { return nil }) }

func join(g *Gathering[[]int], n int) *Round[[]int] {
	return g.Join(func(work *[]int) { *work = append(*work, n) })
}

func TestThoseWhoArriveDuringARoundShareTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newNumbers()
		go g.Run(t.Context(), func(*[]int) error {
			time.Sleep(time.Second)
			return nil
		}, func(error) {})

		first := join(g, 1)
		synctest.Wait()
		second := join(g, 2)
		assert.Same(t, second, join(g, 3))
		require.True(t, first.Wait(t.Context(), nil))
		assert.False(t, second.Wait(t.Context(), time.After(time.Millisecond)))
		require.True(t, second.Wait(t.Context(), nil))
		assert.Equal(t, [][]int{{1}, {2, 3}}, [][]int{first.Work, second.Work})
	})
}

func TestPanicIsTheErrorOfItsRoundAlone(t *testing.T) {
	g := newNumbers()
	broken := join(g, 1)
	assert.ErrorContains(t, g.Settle(func(*[]int) error { panic("oops") }), "oops")
	require.True(t, broken.Wait(t.Context(), nil))
	assert.ErrorContains(t, broken.Err, "oops")

	sound := join(g, 2)
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	assert.False(t, sound.Wait(gone, nil))
	assert.NoError(t, g.Settle(func(*[]int) error { return nil }))
	assert.NoError(t, sound.Err)
}

// Every read joins a round.
func TestJoiningARoundAllocatesNothing(t *testing.T) {
	g, part := NewGathering(func() int { return 0 }), 1
	assert.Zero(t, testing.AllocsPerRun(100, func() { g.Join(func(sum *int) { *sum += part }) }))
}
