package plan_test

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// importFile takes normalized changes as an importer does, and stores their effect unless a line is refused.
// It makes no declaration, and checks no rule about the result.
func (s *store) importFile(t *testing.T, file plan.File, changes []relations.Change) (effect plan.Effect, faults error) {
	links, records := map[relations.Link]*plan.LinkLines{}, map[relations.Entity]*plan.RecordLines{}
	start := func(key relations.Link) {
		properties, exists := s.links[key]
		record := s.records[key.Source]
		record.Entity = key.Source
		switch {
		case key.Type != "" && links[key] == nil:
			links[key] = new(file.Link(plan.StoredLink{Link: key, Exists: exists, Properties: []byte(properties), Claimants: s.claims[key]}))
		case key.Type == "" && records[key.Source] == nil:
			records[key.Source] = new(file.Record(record, s.claims[key]))
		}
	}
	for key := range s.claims {
		start(key)
	}
	var identities plan.Identities
	refused, err := file.Expand(t.Context(), s, new(plan.Memory), &identities, changes, func(position int, step plan.Step) error {
		change := step.Change
		if scope, _ := plan.ScopeOf(change.Op); scope == plan.OneLink {
			start(change.Link())
			faults = errors.Join(faults, links[change.Link()].Take(position, step))
		} else {
			start(relations.Link{Source: change.Entity()})
			faults = errors.Join(faults, records[change.Entity()].Take(position, step))
		}
		return nil
	})
	require.NoError(t, err)
	for _, fault := range refused {
		faults = errors.Join(faults, fault)
	}
	if faults != nil {
		return plan.Effect{}, faults
	}

	for _, link := range slices.SortedFunc(maps.Keys(links), relations.Link.Compare) {
		effect.AddLink(link, links[link].Result())
	}
	for _, entity := range slices.SortedFunc(maps.Keys(records), relations.Entity.Compare) {
		result := records[entity].Result()
		result.Record.RecordRevision = s.revision + 1
		effect.AddRecord(result)
	}
	before := s.entities()
	s.save(effect)
	if after := s.entities(); effect.Changed() {
		effect.Renames = identities.Renames(func(e relations.Entity) bool { return before[e] }, func(e relations.Entity) bool { return after[e] })
	}
	return effect, nil
}

func TestReplaceRemovesWhatOnlyItsDatasetAsserts(t *testing.T) {
	north, south := plan.DatasetClaimant("north"), plan.DatasetClaimant("south")
	const rows, removal = "link A/a > B/b; merge B/b" + n1, "unlink A/a > B/b; clear B/b"
	for name, c := range map[string]struct {
		writers []string
		want    string
	}{
		"its own":                 {[]string{north, north}, removal},
		"written manually before": {[]string{plan.Manual, north}, ""},
		"written manually after":  {[]string{north, plan.Manual}, ""},
		"another dataset's too":   {[]string{south, north}, ""},
		"only another dataset's":  {[]string{south}, ""},
		"reverted to":             {[]string{north, plan.NoClaim}, removal},
		"brought back":            {[]string{plan.NoClaim, north}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore()
			for _, claimant := range c.writers {
				_, err := s.importFile(t, plan.File{Claimant: claimant}, parse(t, rows))
				require.NoError(t, err)
			}
			effect, err := s.importFile(t, plan.File{Claimant: north, Replace: true}, nil)
			require.NoError(t, err)
			assert.Equal(t, parse(t, c.want), changesOf(effect))
			for key, claimants := range s.claims {
				assert.NotContains(t, claimants, north, key)
			}
		})
	}
}

func TestRowsOfATableMayNotOverruleEachOther(t *testing.T) {
	for rows, want := range map[string]string{
		"link A/a > B/b" + n1 + "; link A/a > B/b; link A/a > B/b" + n1: "",
		"link A/a > B/b" + n1 + "; link A/a > B/b; link A/a > B/b" + n2: "changes[0]: line 2 gives A/a CONTAINS B/b other properties",
		"merge A/a" + n1 + "; merge A/a" + n2:                           "changes[1]: an earlier row, at line 0 or before, gives a property of A/a another value",
	} {
		_, err := newStore().importFile(t, plan.File{}, parse(t, rows))
		if want == "" {
			assert.NoError(t, err)
		} else {
			assert.EqualError(t, err, want)
		}
	}

	effect, err := newStore().importFile(t, plan.File{}, parse(t, "merge A/a"+n1+`; merge A/a {"properties":{"m":1}}`))
	require.NoError(t, err)
	assert.Equal(t, parse(t, `put A/a {"generation":0,"properties":{"m":1,"n":1}}`), changesOf(effect), "the rows are one change")
}

func TestPutInAFileCanKeepTheStoredLease(t *testing.T) {
	s, entity := newStore(), reference.Entity("E/e")
	s.mustApply(t, parse(t, leased("E/e"))...)
	lease := s.records[entity].Lease
	_, err := s.importFile(t, plan.File{Ordered: true}, parse(t, `put E/e {"properties":{"n":1},"owner":"gw"}`))
	require.NoError(t, err)
	assert.Equal(t, lease, s.records[entity].Lease)
}

func TestLinesRefuseAnOpOfAnotherScope(t *testing.T) {
	link, record := plan.File{}.Link(plan.StoredLink{}), plan.File{}.Record(relations.Record{}, nil)
	for _, op := range []relations.Op{"polish", relations.OpWithdraw} {
		assert.ErrorIs(t, link.Take(1, plan.Step{Change: relations.Change{Op: op}}), relations.ErrInvalid)
		assert.ErrorIs(t, record.Take(1, plan.Step{Change: relations.Change{Op: op}}), relations.ErrInvalid)
	}
}
