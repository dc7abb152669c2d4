package plan_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func liveHeap() int {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// storeHub has HUB/h contain some entities, each with a record and an ID as long as a UUID.
func storeHub(count int, properties string) *store {
	s := newStore()
	for i := range count {
		leaf := relations.Entity{Type: "LEAF", ID: fmt.Sprintf("%036d", i)}
		s.links[relations.Link{Source: reference.Entity("HUB/h"), Type: relations.Contains, Target: leaf}] = ""
		s.records[leaf] = relations.Record{Entity: leaf, Generation: new(int64(0)), RecordRevision: 1, Properties: []byte(properties)}
	}
	return s
}

func mergeIntoAll(s *store) (changes []relations.Change) {
	for entity := range s.records {
		changes = append(changes, relations.NewMerge(entity, []byte(`{"n":1}`)))
	}
	return changes
}

func objectOf(size int) string { return `{"text":"` + strings.Repeat("x", size) + `"}` }

func TestMemoryIsCountedInFull(t *testing.T) {
	const hubSize = plan.MaxRelations / 16
	hub, small, large := storeHub(hubSize, `{}`), storeHub(5000, `{}`), storeHub(100, objectOf(60_000))
	claimed := storeHub(5000, `{}`)
	for link := range claimed.links {
		claimed.claims[link] = plan.Claimants{plan.DatasetClaimant("register")}
	}
	for name, c := range map[string]struct {
		store   *store
		changes []relations.Change
		// share is how many such writes must fit in the memory of one.
		share int
	}{
		"a delete":              {hub, parse(t, "delete HUB/h"), plan.MaxRelations / hubSize},
		"a cascade":             {hub, parse(t, "delete HUB/h"+cascading), plan.MaxRelations / hubSize},
		"a rename":              {small, parse(t, "rename HUB/h HUB/new"), 90_000 / 5000},
		"a rename in a dataset": {claimed, parse(t, "rename HUB/h HUB/new"), 50_000 / 5000},
		"links":                 {newStore(), reference.Fan("A/a", "B", relations.MaxChanges), 8},
		"small records":         {small, mergeIntoAll(small), 8},
		"large records":         {large, mergeIntoAll(large), plan.MaxBytes / (100 * 60_000)},
	} {
		t.Run(name, func(t *testing.T) {
			memory, before := new(plan.Memory), liveHeap()
			draft := c.store.draft(memory)
			effect, err := draft.Apply(t.Context(), relations.Batch{Changes: c.changes}, 2)
			require.NoError(t, err)
			held := liveHeap() - before
			runtime.KeepAlive([]any{draft, effect})
			t.Logf("%d KiB held, and %d KiB counted", held>>10, memory.Used>>10)
			assert.Less(t, held, memory.Used+memory.Used/10)
			assert.Less(t, memory.Used, plan.MaxMemory/c.share)
		})
	}
}

func TestWriteThatFindsNoRoomLeavesTheDraftAsItWas(t *testing.T) {
	s, errFull := storeHub(20, `{}`), errors.New("full")
	batch := normalized(t, append(mergeIntoAll(s), parse(t, "link A/a > HUB/h; delete A/a"+cascading+"; link HUB/h > B/b")...))
	whole := new(plan.Memory)
	want, err := s.draft(whole).Apply(t.Context(), batch, 2)
	require.NoError(t, err)

	for limit := 0; limit < whole.Used; limit += 200 {
		memory := &plan.Memory{Reserve: func(total int) error {
			if total > limit {
				return errFull
			}
			return nil
		}}
		draft := s.draft(memory)
		_, err := draft.Apply(t.Context(), batch, 2)
		require.ErrorIs(t, err, errFull)
		require.False(t, plan.IsRefusal(err))

		memory.Reserve = nil
		effect, err := draft.Apply(t.Context(), batch, 2)
		require.NoError(t, err)
		require.Equal(t, want, effect, "after a limit of %d", limit)
	}
}

func TestLimitsOfOneWrite(t *testing.T) {
	large := storeHub(plan.MaxBytes/65_000+1, objectOf(65_000))
	for name, c := range map[string]struct {
		used    int
		changes []relations.Change
		want    string
	}{
		"stored properties": {0, mergeIntoAll(large), "more than 64 MiB of stored properties"},
		"merges":            {0, slices.Repeat(mergeIntoAll(large)[:1], len(large.records)), "more than 64 MiB of stored properties"},
		"memory":            {plan.MaxMemory - 100_000, parse(t, "delete HUB/h"), "more than 96 MiB of memory"},
	} {
		_, err := large.draft(&plan.Memory{Used: c.used}).Apply(t.Context(), relations.Batch{Changes: c.changes}, 2)
		require.ErrorIs(t, err, relations.ErrTooLarge, name)
		assert.ErrorContains(t, err, c.want, name)
	}
}
