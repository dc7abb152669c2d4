package budget_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
)

const mebibyte = 1 << 20

var errSpent = errors.New("the budget is spent")

func upTo(limit int) func(int) error {
	return func(total int) error {
		if total > limit {
			return errSpent
		}
		return nil
	}
}

func TestSpendingStopsAtTheLimitAndChargesNothingThen(t *testing.T) {
	meter := budget.New(upTo(3*mebibyte), nil)
	require.NoError(t, meter.Spend(2*mebibyte))
	require.ErrorIs(t, meter.Spend(2*mebibyte), errSpent)
	require.ErrorIs(t, meter.Borrow(2*mebibyte), errSpent)
	require.Equal(t, 2*mebibyte, meter.Used())
	meter.Release(mebibyte)
	require.NoError(t, meter.Spend(2*mebibyte))
}

func TestSmallChargesAddUpAndSeldomAsk(t *testing.T) {
	asked := 0
	meter := budget.New(func(total int) error { asked++; return upTo(mebibyte)(total) }, nil)
	for meter.Used() < 2*mebibyte && meter.Spend(10) == nil {
		if meter.Used() == 10_000 {
			require.Zero(t, asked)
		}
	}
	require.InDelta(t, mebibyte, meter.Used(), 17<<10)
	require.Less(t, asked, 70)
}

func TestRewindingGivesBackOnlyWhatWasBorrowedSince(t *testing.T) {
	meter := budget.New(upTo(2*mebibyte), nil)
	require.NoError(t, meter.Borrow(100))
	for range 10 {
		mark := meter.Mark()
		require.NoError(t, meter.Borrow(mebibyte))
		require.NoError(t, meter.Spend(1))
		meter.Rewind(mark)
	}
	require.Equal(t, 110, meter.Used())
}

func TestWorkPausesNowAndThenAndSpendingNever(t *testing.T) {
	pauses := 0
	meter := budget.New(nil, func() error { pauses++; return nil })
	require.NoError(t, meter.Spend(100*mebibyte))
	require.Zero(t, pauses)
	for range 100_000 {
		require.NoError(t, meter.Tick(1))
	}
	require.InDelta(t, 12, pauses, 6)

	stopped := budget.New(nil, func() error { return errSpent })
	require.ErrorIs(t, stopped.Tick(100_000), errSpent)
	require.ErrorIs(t, stopped.Borrow(mebibyte), errSpent)
}

func TestANilMeterHasNoLimit(t *testing.T) {
	var meter *budget.Meter
	require.NoError(t, errors.Join(meter.Spend(1<<40), meter.Borrow(1<<40), meter.Tick(1<<40)))
	meter.Release(1)
	meter.Rewind(meter.Mark())
	require.Zero(t, meter.Used())
}
