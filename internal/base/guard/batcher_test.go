package guard

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newNumbers() *Batcher[[]int] { return NewBatcher(func() []int { return nil }) }

func join(b *Batcher[[]int], n int) *Batch[[]int] {
	return b.Join(func(work *[]int) { *work = append(*work, n) })
}

func TestThoseWhoArriveDuringABatchShareTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newNumbers()
		go b.Run(t.Context(), func(*[]int) error {
			time.Sleep(time.Second)
			return nil
		}, func(error) {})

		first := join(b, 1)
		synctest.Wait()
		second := join(b, 2)
		assert.Same(t, second, join(b, 3))
		require.True(t, first.Wait(t.Context(), nil))
		assert.False(t, second.Wait(t.Context(), time.After(time.Millisecond)))
		require.True(t, second.Wait(t.Context(), nil))
		assert.Equal(t, [][]int{{1}, {2, 3}}, [][]int{first.Work, second.Work})
	})
}

func TestPanicIsTheErrorOfItsBatchAlone(t *testing.T) {
	b := newNumbers()
	broken := join(b, 1)
	assert.ErrorContains(t, b.Settle(func(*[]int) error { panic("oops") }), "oops")
	require.True(t, broken.Wait(t.Context(), nil))
	assert.ErrorContains(t, broken.Err, "oops")

	sound := join(b, 2)
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	assert.False(t, sound.Wait(gone, nil))
	assert.NoError(t, b.Settle(func(*[]int) error { return nil }))
	assert.NoError(t, sound.Err)
}

// Every read joins a batch.
func TestJoiningABatchAllocatesNothing(t *testing.T) {
	b, part := NewBatcher(func() int { return 0 }), 1
	assert.Zero(t, testing.AllocsPerRun(100, func() { b.Join(func(sum *int) { *sum += part }) }))
}
