package guard

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func keep(t *testing.T, w *Workspace, tenant, name string, bytes int) {
	t.Helper()
	claim := w.Claim(tenant)
	require.True(t, w.Grow(claim, bytes))
	w.Keep(claim, &name)
}

func isKept(w *Workspace, tenant, name string) bool {
	return Recall(w, tenant, func(kept *string) bool { return *kept == name }) != nil
}

func TestWorkTakesRoomFromTheTenantThatKeepsTheMost(t *testing.T) {
	w := NewWorkspace(100)
	keep(t, w, "small", "oldest", 10)
	keep(t, w, "large", "used", 20)
	keep(t, w, "large", "idle", 20)
	require.True(t, isKept(w, "large", "used"))
	assert.False(t, isKept(w, "small", "used"), "it is another tenant's")

	assert.True(t, w.Grow(w.Claim("third"), 60))
	assert.False(t, isKept(w, "large", "idle"))
	assert.True(t, isKept(w, "large", "used"))
	assert.True(t, isKept(w, "small", "oldest"))
}

func TestFloodDropsOnlyItsOwnResults(t *testing.T) {
	w := NewWorkspace(100)
	keep(t, w, "quiet", "result", 10)
	keep(t, w, "flood", "result", 10)
	require.True(t, w.Grow(w.Claim("flood"), 50))

	assert.False(t, w.Grow(w.Claim("flood"), 35))
	assert.False(t, w.Grow(w.Claim("third"), 101))
	assert.False(t, isKept(w, "flood", "result"))
	assert.True(t, isKept(w, "quiet", "result"))
}

func TestResultsAreDroppedByAgeAndByNumber(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := NewWorkspace(10 * maxKept)
		keep(t, w, "acme", "first", 1)
		for range maxKept {
			keep(t, w, "acme", "later", 1)
		}
		assert.False(t, isKept(w, "acme", "first"))
		assert.Equal(t, maxKept, w.Used())

		time.Sleep(keptFor / 2)
		require.True(t, isKept(w, "acme", "later"))
		time.Sleep(keptFor - time.Second)
		assert.Equal(t, 1, w.Used(), "a use keeps it longer")
		time.Sleep(keptFor)
		synctest.Wait()
		assert.Zero(t, w.Used())
		assert.Empty(t, w.kept)
	})
}
