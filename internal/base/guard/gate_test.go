package guard

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

// These run on synctest's clock, so their times are exact.

func pass(t *testing.T, g *Gate, tenant string, read func() error) error {
	leave, err := g.Enter(t.Context(), tenant)
	if err != nil {
		return err
	}
	defer leave()
	return read()
}

func TestWaitingTenantsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(1)
		var order []string
		var reads sync.WaitGroup
		for _, tenant := range []string{"noisy", "noisy", "noisy", "noisy", "quiet"} {
			reads.Go(func() {
				assert.NoError(t, pass(t, g, tenant, func() error {
					order = append(order, tenant)
					time.Sleep(time.Millisecond)
					return nil
				}))
			})
			synctest.Wait()
		}
		reads.Wait()
		assert.Equal(t, []string{"noisy", "noisy", "quiet", "noisy", "noisy"}, order)
	})
}

func TestTenfoldLoadIsRefusedAtOnceAndKeepsTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGate(2)
		var mu sync.Mutex
		var served, refusedAtOnce, refusedLate int
		var reads sync.WaitGroup
		for range 10_000 {
			time.Sleep(time.Millisecond)
			reads.Go(func() {
				start := time.Now()
				err := pass(t, g, "acme", func() error {
					time.Sleep(20 * time.Millisecond)
					return nil
				})
				mu.Lock()
				defer mu.Unlock()
				switch {
				case err == nil:
					served++
				case time.Since(start) == 0:
					refusedAtOnce++
				default:
					refusedLate++
				}
			})
		}
		reads.Wait()
		assert.GreaterOrEqual(t, served, 1000)
		assert.Less(t, refusedLate, refusedAtOnce/20)
		assert.Equal(t, &Gate{size: 2, perTenant: 2, held: map[string]int{}, waiting: map[string][]chan struct{}{}, turns: []string{}, stay: g.stay}, g)
	})
}

func TestOneTenantCannotTakeTheSparePlace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := NewGateWithSpare(3)
		var reads sync.WaitGroup
		var finished atomic.Int64
		for range 5 {
			reads.Go(func() {
				leave, err := g.Await(t.Context(), "slow")
				assert.NoError(t, err)
				time.Sleep(time.Minute)
				finished.Add(1)
				leave()
			})
		}
		synctest.Wait()
		assert.True(t, g.Contended())
		assert.NoError(t, pass(t, g, "other", func() error { return nil }))
		assert.Zero(t, finished.Load())
		reads.Wait()
		assert.False(t, g.Contended())
	})
}
