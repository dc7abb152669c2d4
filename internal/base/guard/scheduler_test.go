package guard

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestSchedulerGivesTenantsTurnsAndKeepsTheOrderOfEachOnesTasks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(1)
		var steps []string
		task := func(name string, left int) Task {
			return Task{Tenant: name[:1], Done: func(err error) { assert.NoError(t, err) }, Step: func(context.Context) (bool, error) {
				time.Sleep(time.Second)
				steps = append(steps, name)
				left--
				return left > 0, nil
			}}
		}
		for _, name := range []string{"a1", "a2", "b1"} {
			s.Add(t.Context(), task(name, 2))
			synctest.Wait()
		}
		s.AddIfIdle(t.Context(), task("b2", 1))
		s.AddIfIdle(t.Context(), task("c1", 1))
		s.Wait()
		assert.Equal(t, "a1 b1 c1 a1 b1 a2 a2", strings.Join(steps, " "))
		assert.Empty(t, s.queues)
	})
}

func TestTaskThatFailsPausesWithoutItsWorker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(1)
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		tries, start := 0, time.Now()
		s.Add(ctx, Task{
			Tenant: "locked",
			Step: func(context.Context) (bool, error) {
				tries++
				return true, errors.New("locked")
			},
			Done: func(err error) { assert.ErrorIs(t, err, context.DeadlineExceeded) },
		})
		synctest.Wait()
		s.Add(ctx, Task{
			Tenant: "broken",
			Step:   func(context.Context) (bool, error) { panic("a bug") },
			Done: func(err error) {
				assert.ErrorContains(t, err, "a bug")
				assert.Zero(t, time.Since(start))
			},
		})
		s.Wait()
		assert.InDelta(t, 35, tries, 15)
	})
}

func TestStepSizeFallsBelowWhatFailedAndRecovers(t *testing.T) {
	size, timeout := NewStepSize(1000), errors.New("timeout")
	size.Record(0, timeout)
	assert.Equal(t, 1000, size.Limit())
	size.Record(80, timeout)
	assert.Equal(t, 10, size.Limit())
	size.Record(3, timeout)
	assert.Equal(t, 1, size.Limit())
	for range 50 {
		size.Record(size.Limit(), nil)
	}
	assert.Equal(t, 1000, size.Limit())
}

func TestQuotaForgetsATenantThatHoldsNothing(t *testing.T) {
	q := NewQuota(10)
	q.Take("acme", 4)
	assert.Equal(t, []bool{true, false, true}, []bool{q.Allows("acme", 2), q.Allows("acme", 3), q.Allows("other", 6)})
	q.Release("acme", 4)
	assert.Empty(t, q.held)
}
