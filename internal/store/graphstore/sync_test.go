package graphstore_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

type syncCase struct {
	// before has steps, joined by vertical bars. If the last is by hand, the case is also run with that landing during the sync.
	before, file, want string
	// warning is part of the one warning.
	warning  string
	unstated formats.Unstated
	ordered  bool
}

const sensorInRoom = `sync: R/1 > S/a; S/a {"make":"x"}`

var syncCases = map[string]syncCase{
	"a new container replaces the dataset's": {before: sensorInRoom, file: `R/2 > S/a; S/a {"make":"x"}`, want: `R/2 > S/a; S/a {"make":"x"}`},
	"even one that was linked by hand too":   {before: `hand: R/1 > S/a | sync: R/1 > S/a`, file: `R/2 > S/a`, want: `R/2 > S/a`},
	"but not another dataset's":              {before: `sync: R/1 > S/a | other: R/1 > S/a`, file: `Z/2 > S/a`, want: `R/1 > S/a; Z/2 > S/a`},
	"a move is undone":                       {before: `import: R/1 > S/a | hand: move S/a R/2`, file: `R/1 > S/a`, want: `R/1 > S/a`},
	"several moves are undone":               {before: `sync: R/1 > S/a | hand: move S/a R/2 | hand: move S/a R/3; move S/a R/4`, file: `R/5 > S/a`, want: `R/5 > S/a`},
	"a move in a file is undone":             {before: `sync: R/1 > S/a | file: move S/a R/2 | file: move S/a R/3`, file: `R/1 > S/a`, want: `R/1 > S/a`},
	"a move that the file has taken up":      {before: `sync: R/1 > S/a | hand: move S/a R/2 | sync: R/2 > S/a`, file: `R/3 > S/a`, want: `R/3 > S/a`},
	"a move that was reverted":               {before: `sync: R/1 > S/a | hand: move S/a R/2 | revert:`, file: `R/3 > S/a`, want: `R/3 > S/a`},
	"a moved entity with no container":       {before: sensorInRoom + `| hand: move S/a R/2`, file: `S/a {"make":"x"}`, want: `R/2 > S/a; S/a {"make":"x"}`},
	"a second container stays":               {before: `sync: R/1 > S/a | hand: Z/1 > S/a; move S/a R/2 R/1`, file: `R/3 > S/a`, want: `R/3 > S/a; Z/1 > S/a`},
	"so does a second one that has moved":    {before: `sync: R/1 > S/a | hand: Z/1 > S/a | hand: move S/a Z/2 Z/1`, file: `R/1 > S/a`, want: `R/1 > S/a; Z/2 > S/a`},
	"an unlink and a link are no move":       {before: `sync: R/1 > S/a; S/a {} | hand: unlink R/1 > S/a; R/2 > S/a`, file: `Z/1 > S/a`, want: `R/2 > S/a; Z/1 > S/a`},
	"moves by the last release": {
		before: `import: R/1 > S/a; R/1 > S/b; R/1 > S/c; R/1 > S/d | hand: move S/a R/2; move S/b R/2; move S/c R/2 | hand: Z/1 > S/a | v1: | hand: move S/b R/3`,
		file:   `R/1 > S/a; R/4 > S/b; R/2 > S/c; R/1 > S/d`, want: `R/1 > S/a; Z/1 > S/a; R/4 > S/b; R/2 > S/c; R/1 > S/d`,
	},
	"its move, and a changed type": {
		before: `import: R/1 > S/a; S/a {}; R/1 > S/b | hand: move S/a R/2; S/a {"k":0} | v1:`, file: `R/1 > M/a; M/a {}; R/1 > S/b`, want: `R/1 > M/a; R/1 > S/b; M/a {"k":0}`,
		warning: "S/a is renamed to M/a",
	},
	"its move, and then its replace": {before: `import: R/1 > S/a | hand: move S/a R/2 | replace: R/1 > S/a | v1:`, file: `R/1 > S/a`, want: `R/1 > S/a`},
	"its move of a link made with an adopted one": {
		before: `hand: R/1 > S/a; Z/1 > S/a | import: R/1 > S/a | hand: move S/a Z/2 Z/1 | v1:`, file: `R/2 > S/a`, want: `R/2 > S/a; Z/2 > S/a`,
	},
	"its move of what was not the dataset's": {before: `hand: Z/1 > S/a | import: S/a {} | hand: move S/a Z/2 | v1:`, file: `R/1 > S/a`, want: `R/1 > S/a; Z/2 > S/a`},

	"values from the last release":         {before: `import: S/a {"m":1,"n":2}; A/1 FEEDS S/a {"m":1} | v1:`, file: `S/a {"n":2}; A/1 FEEDS S/a {"n":2}`, want: `S/a {"m":1,"n":2}; A/1 FEEDS S/a {"m":1,"n":2}`},
	"a blanked cell":                       {before: `import: S/a {"make":"x","size":1} | hand: S/a {"battery":9}`, file: `S/a {"size":1}`, want: `S/a {"battery":9,"size":1}`},
	"a value that someone has overwritten": {before: sensorInRoom + `| hand: S/a {"make":"y"}`, file: `R/1 > S/a; S/a {}`, want: `R/1 > S/a; S/a {"make":"y"}`},
	"a value that another dataset has":     {before: `sync: S/a {"m":1,"n":2} | other: S/a {"m":1}`, file: `S/a {}`, want: `S/a {"m":1}`},
	"values from several plain imports":    {before: `import: S/a {"m":1} | replace: S/a {"n":2} | import: S/a {"n":3}`, file: `S/a {}`, want: `S/a {}`},
	"values inside objects": {
		before: `sync: S/a {"o":{"m":1,"n":2},"p":{"q":{"r":[1]}}} | hand: S/a {"o":{"k":0}}`, file: `S/a {"o":{"n":2}}`, want: `S/a {"o":{"k":0,"n":2}}`,
	},
	"an asset type":           {before: `sync: S/a PUMP {}; S/b {} | hand: S/b FAN {}`, file: `S/a {}; S/b {}`, want: `S/a {}; S/b FAN {}`},
	"rows that repeat":        {before: `sync: S/a PUMP {"m":1,"n":2,"o":3}`, file: `S/a PUMP {"m":1}; S/a {"n":2}`, want: `S/a PUMP {"m":1,"n":2}`},
	"a relation's values":     {before: `import: A/1 FEEDS R/1 {"m":1,"n":2} | hand: A/1 FEEDS R/1 {"k":0,"m":1,"n":2}`, file: `A/1 FEEDS R/1 {"n":3}`, want: `A/1 FEEDS R/1 {"k":0,"n":3}`},
	"all of a relation's":     {before: `sync: A/1 FEEDS R/1 {"m":1}`, file: `A/1 FEEDS R/1`, want: `A/1 FEEDS R/1`},
	"a put keeps others' too": {before: `sync: S/a {"m":1} | hand: S/a {"k":0}`, ordered: true, file: `put S/a {"n":null}`, want: `S/a {"k":0,"n":null}`},

	"a dropped entity": {
		before: sensorInRoom + `; S/b {} | hand: S/a {"battery":9}; G/1 MANAGES S/a; S/a > P/1; P/1 {}; move S/a R/2`, file: `S/b {}`, want: `P/1 {}; S/b {}`,
	},
	"one that another dataset has":       {before: sensorInRoom + `| other: S/a {"n":1}`, file: `S/b {}`, want: `S/a {"n":1}; S/b {}`},
	"one that another dataset links to":  {before: sensorInRoom + `| other: S/a > P/1`, file: `S/b {}`, want: `S/a > P/1; S/b {}`},
	"one that is leased":                 {before: sensorInRoom + `| hand: lease S/a`, file: `S/b {}`, want: `S/a {}; S/b {}`, warning: "S/a, which stays because a client has leased it"},
	"one that is still a parent":         {before: `sync: F/1 > R/1; R/1 {"m":1}; R/1 > S/a | hand: R/1 {"k":0}; R/1 > S/b`, file: `R/1 > S/a`, want: `R/1 > S/a; R/1 > S/b; R/1 {"k":0}`, warning: "line 1: R/1 no longer has a row"},
	"one in an edge list":                {before: `sync: R/1 > S/a; R/1 > S/b | hand: S/a {"battery":9}; move S/a R/2`, file: `R/1 > S/b`, want: `R/1 > S/b`},
	"one that others have put somewhere": {before: `sync: Z/1 > R/1; Z/1 > R/2 | hand: F/1 > R/1; R/1 {}`, file: `Z/1 > R/2`, want: `F/1 > R/1; R/1 {}; Z/1 > R/2`},
	"one that a move has put another dataset's in": {
		before: `sync: R/2 {}; R/3 {} | other: R/1 > S/a | hand: move S/a R/2`, file: `R/3 {}`, want: `R/3 {}`,
	},
	"one that an export only named":     {before: `hand: B/1 {}; B/1 > S/b | sync: B/1 > S/a; mention B/1`, file: `B/2 > S/a`, want: `B/1 > S/b; B/1 {}; B/2 > S/a`},
	"one that the file only pointed at": {before: `sync: B/1 > S/a; A/1 FEEDS S/a | hand: B/1 {}; B/1 > S/b; A/1 {}`, file: `B/2 > S/a`, want: `A/1 {}; B/1 > S/b; B/1 {}; B/2 > S/a`},

	"a changed type": {
		before: sensorInRoom + `; S/a > P/1; S/a FEEDS P/2; S/b {} | hand: S/a {"battery":9}; G/1 MANAGES S/a; S/b FEEDS S/a; move S/a R/2`,
		file:   `R/1 > M/a; M/a {"n":1}; M/a > P/1`, want: `G/1 MANAGES M/a; M/a > P/1; M/a {"battery":9,"n":1}; R/1 > M/a`, warning: "line 1: S/a is renamed to M/a",
	},
	"a type that is changed back":            {before: `sync: S/a {} | hand: S/a {"k":0} | sync: M/a {}`, file: `S/a {}`, want: `S/a {"k":0}`, warning: "M/a is renamed to S/a"},
	"a changed type that has a record":       {before: `sync: S/a {} | hand: S/a {"k":0}; M/a {"j":1}`, file: `M/a {}`, want: `M/a {"j":1,"k":0}`, warning: "S/a is renamed to M/a"},
	"an ID that stands twice":                {before: `sync: S/a {} | hand: S/a {"k":0}`, file: `M/a {}; N/a {}`, want: `M/a {}; N/a {}`},
	"an ID that stood twice":                 {before: `sync: S/a {}; R/a > P/1 | hand: S/a {"k":0}`, file: `R/a {}; R/a > P/1`, want: `R/a > P/1; R/a {}`},
	"the ID of a place that it was moved to": {before: `sync: R/1 > S/a | hand: move S/a R/2; R/2 {}`, file: `F/2 > S/a`, want: `F/2 > S/a; R/2 {}`},
	"another parent of the same ID":          {before: `sync: F/1 > S/a | hand: F/1 {}; R/1 {}`, file: `R/1 > S/a`, want: `F/1 {}; R/1 > S/a; R/1 {}`},

	"an old name": {
		before: sensorInRoom + `| hand: rename S/a M/b | hand: rename M/b M/c`, file: `R/2 > S/a; S/a {"n":1}`, want: `M/c {"make":"x"}; R/2 > M/c`,
		warning: "line 1: S/a has been renamed to M/c",
	},
	"an old type":                            {before: `sync: R/1 > S/a | hand: rename S/a M/a`, file: `R/1 > S/a`, want: `R/1 > M/a`, warning: "S/a has been renamed to M/a"},
	"an old name of a parent":                {before: `sync: R/1 > S/a | hand: rename R/1 R/9`, file: `R/1 > S/a; R/1 > S/b`, want: `R/9 > S/a; R/9 > S/b`, warning: "R/1 has been renamed to R/9"},
	"an old name that the dataset never had": {before: `hand: S/a {"k":0} | hand: rename S/a M/b`, file: `S/a {"n":1}`, want: `M/b {"k":0}`, warning: "S/a has been renamed to M/b"},
	"both names of a merge": {
		before: `sync: S/a {"m":1}; S/b {"n":2,"o":3}; S/a FEEDS S/b | hand: rename S/a S/b`, file: `S/a {"m":1}; S/b {"n":2}; S/a FEEDS S/b`, want: `S/b {"m":1,"n":2}`,
		warning: "S/a has been renamed to S/b",
	},
	"an old name that a device still reports under": {
		before: sensorInRoom + `| hand: rename S/a S/b; S/b {"k":0} | hand: S/a {"battery":9}`, file: `R/1 > S/a; S/a {"make":"x"}`,
		want: `R/1 > S/b; S/b {"k":0,"make":"x"}; S/a {"battery":9}`, warning: "S/a has been renamed to S/b",
	},
	"old names of renumbered rooms": {
		before: `sync: R/1 {"n":1}; R/2 {"n":2}; R/3 {"n":3}; R/2 > S/a | hand: rename R/3 R/4; rename R/2 R/3; rename R/1 R/2`,
		file:   `R/1 {"n":1}; R/2 {"n":2}; R/3 {"n":3}; R/2 > S/a`, want: `R/2 {"n":1}; R/3 {"n":2}; R/4 {"n":3}; R/3 > S/a`, warning: "R/2 has been renamed to R/3",
	},
	"their new names": {
		before: `sync: R/1 {"n":1}; R/2 {"n":2} | hand: rename R/2 R/3; rename R/1 R/2`, file: `R/2 {"n":5}; R/3 {"n":6}`, want: `R/2 {"n":5}; R/3 {"n":6}`,
	},
	"an old ID with a changed type": {
		before: sensorInRoom + `| hand: rename S/a S/b; S/b {"k":0}`, file: `R/2 > M/a; M/a {}`, want: `R/2 > S/b; S/b {"k":0,"make":"x"}`,
		warning: "M/a has been renamed to S/b",
	},
	"an old ID beside the new name":     {before: `sync: S/a {} | hand: rename S/a S/b`, file: `M/a {}; S/b {}`, want: `M/a {}; S/b {}`},
	"an old ID that stood twice":        {before: `sync: S/a {}; R/a {} | hand: rename S/a S/b`, file: `R/a {"n":1}`, want: `R/a {"n":1}`},
	"the new name":                      {before: sensorInRoom + `| hand: move S/a R/2; rename S/a M/b`, file: `R/1 > M/b; M/b {}`, want: `M/b {}; R/1 > M/b`},
	"an old name that is used again":    {before: `sync: S/a {} | hand: rename S/a S/b | sync: S/b {}`, file: `S/a {"n":1}; S/b {}`, want: `S/a {"n":1}; S/b {}`},
	"an old name of what is deleted":    {before: `sync: S/a {} | hand: rename S/a S/b | hand: delete S/b`, file: `S/a {"n":1}`, want: `S/a {"n":1}`},
	"a dropped entity that was renamed": {before: `sync: S/a {}; S/c {} | hand: rename S/a S/b`, file: `S/c {}`, want: `S/c {}`},

	"what a register cannot state": {
		before: `sync: R/1 > S/a {"m":1}; A/1 FEEDS S/a; S/a PUMP {"list":[1],"n":1}; R/1 > S/b; A/1 FEEDS S/b`, file: `R/1 > S/a; S/a {}; mention S/b`,
		unstated: formats.Unstated{
			RelationTypesBut: []string{relations.Contains}, RelationProperties: true, AssetTypes: true,
			Property: func(_ string, value []byte) bool { return value[0] == '[' },
		},
		want: `A/1 FEEDS S/a; A/1 FEEDS S/b; R/1 > S/a {"m":1}; S/a PUMP {"list":[1]}`,
	},
	"what an edge list cannot state": {
		before: sensorInRoom + `; S/b {}; R/1 > S/c; S/c {}`, unstated: formats.Unstated{Records: true}, file: `R/1 > S/a`, want: `R/1 > S/a; S/a {"make":"x"}; S/b {}`,
	},
}

func TestSyncMakesTheTenantAgreeWithTheFile(t *testing.T) {
	t.Parallel()
	database, sync := newSyncDatabase(t), site.syncOnce
	if testkit.Size(0, 1) == 1 { // At the short size, only the random histories pay for these further checks.
		sync = site.sync
	}
	for name, c := range syncCases {
		t.Run(name, func(t *testing.T) {
			steps := strings.Split(c.before, "|")
			for i := range steps {
				steps[i] = strings.TrimSpace(steps[i])
			}
			newFile := func() *file { return &file{changes: changesOf(c.file), table: !c.ordered, unstated: c.unstated} }
			s := database.site(t, "")
			s.do(steps...)
			result, err := sync(s, newFile)
			require.NoError(t, err)
			assert.Equal(t, stateOf(c.want), s.state())
			if c.warning != "" {
				assert.Contains(t, strings.Join(result.Warnings, "\n"), c.warning)
			} else {
				assert.NotRegexp(t, "renamed|leased|has a row", result.Warnings)
			}

			if earlier, last := steps[:len(steps)-1], steps[len(steps)-1]; strings.HasPrefix(last, "hand:") {
				raced := database.site(t, " raced")
				raced.do(earlier...)
				_, reads, err := raced.racedSync(newFile(), last)
				require.NoError(t, err)
				assert.Equal(t, stateOf(c.want), raced.state(), "with a write during the sync")
				assert.Equal(t, s.claims(), raced.claims(), "with a write during the sync")
				if !strings.Contains(c.before, "rename") {
					assert.Equal(t, 1, reads, "only a rename has the file read again")
				}
			}
		})
	}
}

func sensors(container string, first, last int) (rows string) {
	for i := first; i <= last; i++ {
		rows += fmt.Sprintf("%s > S/s%d; S/s%[2]d {};", container, i)
	}
	return rows
}

func TestSyncRefusesToRemoveTooMuch(t *testing.T) {
	t.Parallel()
	database := newSyncDatabase(t)
	for name, c := range map[string]struct {
		dataset, file string
		max           *int64
		refusal       string
	}{
		"a quarter":      {dataset: sensors("R/1", 1, 24), file: sensors("R/1", 1, 18)},
		"over a quarter": {dataset: sensors("R/1", 1, 24), file: sensors("R/1", 1, 17), refusal: "7 of the dataset's 24 entities and 7 of its 24 relations.*`maxRemovals` 7$"},
		"five":           {dataset: sensors("R/1", 1, 6), file: sensors("R/1", 1, 1)},
		"six":            {dataset: sensors("R/1", 1, 7), file: sensors("R/1", 1, 1), refusal: "`maxRemovals` 6$"},
		"as allowed":     {dataset: sensors("R/1", 1, 7), file: sensors("R/1", 1, 1), max: new(int64(6))},
		"none allowed":   {dataset: sensors("R/1", 1, 7), file: sensors("R/1", 1, 6), max: new(int64(0)), refusal: "over the limit of 0"},
		"moves":          {dataset: sensors("R/1", 1, 9), file: sensors("R/2", 1, 9), max: new(int64(0))},
		"renames":        {dataset: sensors("R/1", 1, 9), file: strings.ReplaceAll(sensors("R/2", 1, 9), "S/", "M/"), max: new(int64(0))},
		"relations": {
			dataset: strings.ReplaceAll(sensors("R/1", 1, 9), ">", "FEEDS") + sensors("R/1", 1, 9), file: sensors("R/1", 1, 9),
			refusal: "0 of the dataset's 9 entities and 9 of its 18 relations",
		},
		"no rows":              {dataset: sensors("R/1", 1, 2), refusal: "the file has no rows"},
		"no rows, but allowed": {dataset: sensors("R/1", 1, 2), max: new(int64(2))},
	} {
		t.Run(name, func(t *testing.T) {
			s := database.site(t, "")
			s.do("import:" + c.dataset)
			for _, dryRun := range []bool{true, false} {
				_, err := s.run(wire.ImportOptions{Dataset: "north", Sync: true, MaxRemovals: c.max, DryRun: dryRun}, &file{changes: changesOf(c.file), table: true})
				if c.refusal == "" {
					require.NoError(t, err)
					continue
				}
				require.ErrorIs(t, err, relations.ErrConflict)
				assert.Regexp(t, c.refusal, err.Error())
			}
			assert.Equal(t, stateOf(map[bool]string{true: c.file, false: c.dataset}[c.refusal == ""]), s.state())
		})
	}
}

func TestSyncWarnsOnlyOfSecondContainersThatItLeaves(t *testing.T) {
	t.Parallel()
	s := newSyncDatabase(t).site(t, "")
	s.do(`sync: R/1 > S/a; R/1 > S/b`, `hand: R/2 > S/a; R/2 > S/b; R/3 {}`)
	result, _, err := s.racedSync(&file{changes: changesOf(`R/3 > S/a; R/3 > S/b`), table: true}, `hand: unlink R/2 > S/a`)
	require.NoError(t, err)
	assert.Equal(t, []string{"line 2: S/b would have a second container of type R: R/2, R/3"}, result.Warnings)
}

func TestSyncRefusesAFileOfSteps(t *testing.T) {
	t.Parallel()
	s := newSyncDatabase(t).site(t, "")
	_, err := s.run(wire.ImportOptions{Dataset: "north", Sync: true}, &file{changes: changesOf(`R/1 > S/a; move S/a R/2`)})
	assert.ErrorIs(t, err, relations.ErrInvalid)
	assert.ErrorContains(t, err, "line 2: with `sync`")
}

func TestSyncKnowsAnOldNameOnceHistoryIsPruned(t *testing.T) {
	t.Parallel()
	s := newSyncDatabase(t).site(t, "")
	s.do(sensorInRoom, "hand: rename S/a M/b", sensorInRoom)
	_, err := s.pool.Exec(t.Context(), `DELETE FROM renames; UPDATE tenants SET oldest_revision = revision`)
	require.NoError(t, err)
	assert.False(t, s.do(sensorInRoom).Changed)
}

func TestRowsMayNotDisagreeAboutAnAssetType(t *testing.T) {
	t.Parallel()
	_, err := newSyncDatabase(t).site(t, "").step(`import: S/a PUMP {}; S/a {}; S/a FAN {}`)
	assert.EqualError(t, err, "line 3: an earlier row, at line 2 or before, gives S/a the asset type PUMP")
}
