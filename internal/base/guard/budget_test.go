package guard

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestFloodOfClaimsLeavesHalfForOtherTenants(t *testing.T) {
	b, taken := NewBudget(1000), 0
	for b.Claim("flood").TryGrow(10) {
		taken += 10
	}
	assert.Equal(t, 500, taken)

	large := b.Claim("other")
	assert.True(t, large.TryGrow(400) && large.TryGrow(100), "one claim may have all that is left")
	assert.False(t, large.TryGrow(1))
	large.Release()
	assert.Equal(t, map[string]int{"flood": 500}, b.quota.held)
}

func TestClaimWaitsForRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBudget(100)
		first, second := b.Claim("a"), b.Claim("b")
		assert.True(t, first.Grow(t.Context(), 500), "more than there is takes it all")

		brief, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.False(t, second.Grow(brief, 1))
		time.AfterFunc(time.Minute, first.Release)
		assert.True(t, second.Grow(t.Context(), 60))
		assert.Equal(t, 60, second.Bytes())
	})
}

func TestHoldTakesAQuarterAtMost(t *testing.T) {
	b := NewBudget(100)
	assert.True(t, b.TryHold(t.Context(), "a", 500))
	assert.True(t, b.Hold(t.Context(), "b", 26))
	assert.True(t, b.HoldWithin(t.Context(), time.Second, "c", 500))
	assert.Equal(t, map[string]int{"a": 25, "b": 25, "c": 25}, b.quota.held)
}
