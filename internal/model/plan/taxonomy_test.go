package plan_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func extending(name string, supertypes ...string) relations.Change {
	return relations.NewDeclare(relations.Declaration{AssetType: name, Extends: supertypes})
}

// chain has T1 extend T0, and so on.
func chain(length int) (changes []relations.Change) {
	for i := range length {
		changes = append(changes, extending(fmt.Sprint("T", i+1), fmt.Sprint("T", i)))
	}
	return changes
}

func TestRulesOfTypesHoldWhateverBreaksThem(t *testing.T) {
	const setup = `declare {"assetType":"SENSOR","extends":["DEVICE"]}; declare {"assetType":"PROBE","extends":["SENSOR"]};
		declare {"assetType":"NAMED","schema":{"required":["name"]}}; declare {"relationType":"CONTAINS","between":[["ROOM","DEVICE"],["FLOOR","ROOM"]]};
		put E/e {"assetType":"PROBE","properties":{}}; link ROOM/1 > E/e; link FLOOR/1 > ROOM/1`
	for text, want := range map[string]string{
		`link ROOM/1 > PROBE/p`: "",
		`link ROOM/1 > E/new; put E/new {"assetType":"SENSOR","properties":{}}`: "",
		`put E/e {"assetType":"DEVICE","properties":{}}`:                        "",
		`clear E/e; unlink ROOM/1 > E/e`:                                        "",
		`declare {"assetType":"PROBE","displayName":"Probe"}`:                   "",
		`declare {"assetType":"PROBE","extends":["DEVICE"]}`:                    "",
		`declare {"relationType":"CONTAINS","between":[]}; clear E/e`:           "",
		`declare {"assetType":"E","extends":["NAMED"]}`:                         "", // The record's asset type decides its schemas.

		`link E/e > FLOOR/2`: "changes[0]: CONTAINS cannot join E/e (asset type PROBE) to FLOOR/2; it is allowed only between ROOM:DEVICE, FLOOR:ROOM",
		`move E/e FLOOR/1`:   "changes[0]: CONTAINS cannot join FLOOR/1 to E/e",
		`declare {"relationType":"CONTAINS","singleSource":true}; link A/a > B/b`: "changes[1]: CONTAINS cannot join A/a",
		`clear X/x; clear E/e`:                                                     "changes[1]: CONTAINS cannot join ROOM/1 to E/e;",
		`clear X/x; put E/e {"properties":{}}`:                                     "changes[1]: CONTAINS cannot join ROOM/1 to E/e;",
		`clear X/x; merge E/e {"assetType":"NAMED","properties":{"name":1}}`:       "changes[1]: CONTAINS cannot join ROOM/1 to E/e (asset type NAMED)",
		`delete FLOOR/1 {"cascade":true}; link ROOM/1 > E/e`:                       "changes[1]: CONTAINS cannot join ROOM/1 to E/e;",
		`clear X/x; undeclare {"assetType":"SENSOR"}`:                              "changes[1]: CONTAINS cannot join ROOM/1 to E/e",
		`clear X/x; declare {"assetType":"SENSOR","extends":[]}`:                   "changes[1]: CONTAINS cannot join ROOM/1 to E/e",
		`undeclare {"assetType":"SENSOR"}; declare {"assetType":"SENSOR"}`:         "changes[1]: CONTAINS cannot join ROOM/1 to E/e",
		`clear X/x; declare {"relationType":"CONTAINS","between":[["ROOM","E"]]}`:  "changes[1]: CONTAINS cannot join FLOOR/1 to ROOM/1",
		`clear X/x; declare {"assetType":"DEVICE","extends":["NAMED"]}`:            "changes[1]: the record of E/e breaks the schema of NAMED, which PROBE extends",
		`clear X/x; declare {"assetType":"DEVICE","schema":{"required":["volt"]}}`: "changes[1]: the record of E/e breaks the schema of DEVICE, which PROBE extends",
		`clear X/x; declare {"assetType":"DEVICE","extends":["NAMED","PROBE"]}`:    "changes[1]: types would extend each other in a loop: DEVICE extends PROBE extends SENSOR extends DEVICE",
		`declare {"assetType":"A","extends":["A"]}`:                                "changes[0]: types would extend each other in a loop: A extends A",
	} {
		// The draft must know of an earlier write what the store would have told it.
		stored := newStore()
		stored.mustApply(t, parse(t, setup)...)
		shared := newStore().draft(new(plan.Memory))
		_, err := shared.Apply(t.Context(), normalized(t, parse(t, setup)), 1)
		require.NoError(t, err)

		for _, draft := range []*plan.Draft{stored.draft(new(plan.Memory)), shared} {
			_, err := draft.Apply(t.Context(), normalized(t, parse(t, text)), 2)
			if want == "" {
				assert.NoError(t, err, text)
			} else if assert.ErrorIs(t, err, relations.ErrConflict, text) {
				assert.ErrorContains(t, err, want, text)
			}
		}
	}
}

func TestWithdrawalTakesOnlyTheLinksThatItsAssetTypeAllowed(t *testing.T) {
	s := newStore()
	s.mustApply(t, parse(t, `declare {"relationType":"CONTAINS","between":[["ROOM","PROBE"],["SHELF","E"]]};
		put E/e {"assetType":"PROBE","properties":{},"owner":"gw","ttl":5}; link ROOM/1 > E/e; link SHELF/1 > E/e; link ROOM/1 MANAGES E/e`)...)
	effect := s.mustApply(t, parse(t, `withdraw E/e {"owner":"gw"}`)...)
	assert.Equal(t, parse(t, `unlink ROOM/1 > E/e; clear E/e`), changesOf(effect))
}

func TestWriteReadsOnlyTheAncestorsOfItsTypes(t *testing.T) {
	s := newStore()
	s.mustApply(t, chain(200)...)
	s.queries, s.assetTypesRead = 0, 0
	s.mustApply(t, parse(t, `put E/e {"assetType":"T5","properties":{}}; link A/a MANAGES T9/b`)...)
	assert.Equal(t, []int{1, 5}, []int{s.queries, s.assetTypesRead})
}

func TestHubChangesItsAssetTypeWithoutReadingLinksThatCannotDependOnIt(t *testing.T) {
	s := newStore()
	s.mustApply(t, append(reference.Fan("FLOOR/1", "ROOM", 1000),
		parse(t, `declare {"relationType":"CONTAINS","between":[["FLOOR","ROOM"]]}; put FLOOR/1 {"assetType":"ATTIC","properties":{}}`)...)...)
	memory := new(plan.Memory)
	_, err := s.draft(memory).Apply(t.Context(), normalized(t, parse(t, `put FLOOR/1 {"assetType":"LOFT","properties":{}}`)), 2)
	require.NoError(t, err)
	assert.Less(t, memory.Used, 10_000)
}

func TestLimitsOfSupertypesAndPairs(t *testing.T) {
	s := newStore()
	s.mustApply(t, chain(taxonomy.MaxInherited)...)
	_, err := s.apply(t, extending("T0", "TOP"))
	require.ErrorIs(t, err, relations.ErrTooLarge)
	assert.ErrorContains(t, err, "T1000 would extend 1001 types")

	var wide, paired []relations.Change
	for i := range taxonomy.MaxEntries/relations.MaxExtends + 1 {
		wide = append(wide, extending(fmt.Sprint("W", i), strings.Fields(numbered("S%d ", relations.MaxExtends))...))
	}
	_, err = newStore().apply(t, wide...)
	assert.ErrorContains(t, err, "up to 20000 supertypes in all")

	var pairs [][2]string
	for name := range strings.FieldsSeq(numbered("S%d ", relations.MaxBetween)) {
		pairs = append(pairs, [2]string{name, name})
	}
	for name := range strings.FieldsSeq(numbered("R%d ", 20)) {
		paired = append(paired, relations.NewDeclare(relations.Declaration{RelationType: name, Between: pairs}))
	}
	_, err = newStore().apply(t, paired...)
	assert.ErrorContains(t, err, "changes[19]: a tenant's relation types may have up to 5000 pairs")
}

func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}
