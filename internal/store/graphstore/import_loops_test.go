package graphstore_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestAModelLeavesOutWhatLoopsWithTheTenant(t *testing.T) {
	t.Parallel()
	database := newSyncDatabase(t)
	model := func(changes string) func() *file {
		return func() *file { return &file{changes: changesOf(changes), table: true, leavesOutLoops: true} }
	}
	for name, c := range map[string]struct{ before, file, want, warning string }{
		"one link": {
			"hand: R/1 > S/a", "S/a > R/1; S/a > P/1", "R/1 > S/a; S/a > P/1", "(1 in all), as at line 1: S/a CONTAINS R/1",
		},
		"the last of several on one loop": {
			"hand: A/1 > B/1", "C/1 > A/1; B/1 > C/1", "A/1 > B/1; C/1 > A/1", "(1 in all), as at line 2: B/1 CONTAINS C/1",
		},
		"no link whose loop is open already": {
			"hand: B/1 > A/1; C/1 > A/1", "A/1 > B/1; B/1 > C/1", "B/1 > A/1; C/1 > A/1; B/1 > C/1", "(1 in all), as at line 1: A/1 CONTAINS B/1",
		},
		"several loops": {
			"other: A/1 > B/1; B/1 > C/1", "B/1 > A/1; C/1 > B/1", "A/1 > B/1; B/1 > C/1", "(2 in all)",
		},
		"not against a link that the sync removes": {
			"sync: R/1 > S/a", "S/a > R/1", "S/a > R/1", "",
		},
		"not against a link of another type": {
			"hand: R/1 FEEDS S/a", "S/a > R/1", "R/1 FEEDS S/a; S/a > R/1", "",
		},
	} {
		t.Run(name, func(t *testing.T) {
			site := database.site(t, "")
			site.do(c.before)
			result, err := site.sync(model(c.file))
			require.NoError(t, err)
			assert.Equal(t, stateOf(c.want), site.state())
			if c.warning == "" {
				assert.Empty(t, result.Warnings)
				return
			}
			require.NotEmpty(t, result.Warnings)
			assert.Contains(t, result.Warnings[len(result.Warnings)-1], "would close a loop with those that the tenant has are left out "+c.warning)
		})
	}

	t.Run("a link that lands meanwhile", func(t *testing.T) {
		site := database.site(t, "")
		_, _, err := site.racedSync(model("S/a > R/1; S/a > P/1")(), "hand: R/1 > S/a")
		require.NoError(t, err)
		assert.Equal(t, stateOf("R/1 > S/a; S/a > P/1"), site.state())
	})
	t.Run("a loop through a renamed entity", func(t *testing.T) {
		site := database.site(t, "")
		site.do("sync: S/a {}", "hand: R/1 > S/a")
		_, err := site.sync(model("X/1 > R/1; M/a {}; M/a > X/1"))
		require.NoError(t, err)
		assert.Equal(t, stateOf("R/1 > M/a; X/1 > R/1; M/a {}"), site.state())
	})
	t.Run("never a link that a rename carries", func(t *testing.T) {
		site := database.site(t, "")
		site.do("sync: S/a {}", "hand: X/1 > R/1; R/1 > S/a")
		_, err := site.sync(model("M/a > X/1; M/a {}"))
		require.ErrorIs(t, err, relations.ErrLoop)
	})
	t.Run("a table is refused", func(t *testing.T) {
		site := database.site(t, "")
		site.do("hand: R/1 > S/a")
		_, err := site.step("sync: S/a > R/1")
		require.ErrorIs(t, err, relations.ErrLoop)
	})
}
