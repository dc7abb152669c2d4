package assetmodel_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// read makes a model of some lines, and reads it into a tenant that has had some changes. A line is "a {...}" for
// a record, "A extends B", or "a TYPE b {...}" for a link. Any ID but "gone" is an entity of the type T.
func read(t *testing.T, lines []string, stored ...relations.Change) (filetest.Reading, error) {
	t.Helper()
	var opening formats.Warnings
	m := assetmodel.New(formats.Request{Memory: &formats.Memory{}, Warnings: &opening})
	node := func(line int, id string) assetmodel.Node {
		if _, defined := m.Find("", id); !defined && id != "gone" {
			m.Define(line, m.Node("", id), "T")
		}
		return m.Node("", id)
	}
	var records []func(*assetmodel.Writer) error
	for i, text := range lines {
		line, properties := i+1, &assetmodel.Properties{}
		text, object, _ := strings.Cut(text, " {")
		for name, value := range jsonstream.Value("{" + object).Members() {
			properties.Add(string(name), value)
		}
		switch words := strings.Fields(text); {
		case len(words) == 1:
			m.Define(line, m.Node("", words[0]), "T")
			records = append(records, func(w *assetmodel.Writer) error { return w.Record(line, m.Node("", words[0]), "", properties) })
		case words[1] == "extends":
			m.Extend(line, words[0], words[2])
		default:
			m.Link(line, node(line, words[0]), words[1], node(line, words[2]), properties)
		}
	}
	file, err := m.File(func(w *assetmodel.Writer) error {
		for _, write := range records {
			require.NoError(t, write(w))
		}
		return nil
	})
	var readings [2]filetest.Reading
	for i := 0; i < len(readings) && err == nil; i++ {
		var report formats.Report
		err = file.Read(t.Context(), filetest.TenantOf(t, stored...), &report, func(_ int, change relations.Change) error {
			readings[i].Changes = append(readings[i].Changes, change)
			return nil
		})
		readings[i].Warnings = append(opening.List(), report.Warnings.List()...)
	}
	require.Equal(t, readings[0], readings[1], "an import may read its file twice")
	return readings[0], err
}

func declare(d relations.Declaration) []relations.Change {
	return []relations.Change{relations.NewDeclare(d)}
}

func TestWhatCannotBeKeptIsLeftOutAndCounted(t *testing.T) {
	long := func(bytes int) string { return `"` + strings.Repeat("x", bytes) + `"` }
	for name, c := range map[string]struct {
		lines, want, warnings []string
		stored                []relations.Change
	}{
		"relations to itself and to nothing": {
			lines: []string{"a FEEDS a", "b CONTAINS b", "a FEEDS gone", "gone FEEDS b", "a FEEDS b", "a INVERSE_OF b"},
			want:  []string{"link T/a FEEDS T/b"},
			warnings: []string{
				"relations from an entity to itself are left out (2 in all), as at line 1: T/a FEEDS itself",
				`relations that name no entity of the file are left out (2 in all), as at line 3: "gone"`,
				"relations whose name cannot be a type are left out (1 in all), as at line 6: ",
			},
		},
		"a loop with no root loses its last link": {
			lines:    []string{"a CONTAINS b", "b CONTAINS c", "c CONTAINS a", "c CONTAINS a"},
			want:     []string{"link T/a CONTAINS T/b", "link T/b CONTAINS T/c"},
			warnings: []string{"relations that would close a loop are left out (1 in all), as at line 3: T/c CONTAINS T/a"},
		},
		"a loop below a root is cut where it leads back": {
			lines:    []string{"b CONTAINS a", "a CONTAINS b", "root CONTAINS a"},
			want:     []string{"link T/a CONTAINS T/b", "link T/root CONTAINS T/a"},
			warnings: []string{"as at line 1: T/b CONTAINS T/a"},
		},
		"other types may loop, unless the tenant says not": {
			lines:    []string{"a FEEDS b", "b FEEDS a", "a MANAGES b", "b MANAGES a", "b CONTAINS a"},
			stored:   declare(relations.Declaration{RelationType: "FEEDS", Acyclic: true}),
			want:     []string{"link T/a FEEDS T/b", "link T/a MANAGES T/b", "link T/b CONTAINS T/a", "link T/b MANAGES T/a"},
			warnings: []string{"as at line 2: T/b FEEDS T/a"},
		},
		"passive names are turned round before loops and repeats are looked for": {
			lines:    []string{"a CONTAINS b", "b IS_CONTAINED_BY a", "a IS_PART_OF b", "b INVERSE_OF_FEEDS a"},
			stored:   declare(relations.Declaration{RelationType: "CONTAINS", Alias: "IS_PART_OF"}),
			want:     []string{"link T/a CONTAINS T/b", "link T/a FEEDS T/b"},
			warnings: []string{"as at line 3: T/b CONTAINS T/a"},
		},
		"a repeated relation keeps its first properties": {
			lines:    []string{"a FEEDS b", `a FEEDS b {"x":1,"y":2}`, `a FEEDS b {"y":2, "x":1}`, `b INVERSE_OF_FEEDS a {"x":3}`},
			want:     []string{`link T/a FEEDS T/b {"x":1,"y":2}`},
			warnings: []string{"relations that are repeated with other properties keep their first (1 in all), as at line 4"},
		},
		"a repeated entity keeps its first values": {
			lines:    []string{`a {"x":1,"y":{"z":1}}`, `a {"x":1,"new":2}`, `a {"y":{"other":1}}`},
			want:     []string{`merge T/a {"x":1,"y":{"z":1}}`, `merge T/a {"new":2}`, `merge T/a {}`},
			warnings: []string{"(1 in all), as at line 3: T/a has another y"},
		},
		"a null removes nothing": {
			lines: []string{`a {"x":null,"y":{"z":null},"list":[null,{"z":null}]}`},
			want:  []string{`merge T/a {"list":[null,{"z":null}],"y":{}}`},
		},
		"values that no record can have": {
			lines: []string{
				`a {"huge":` + long(70_000) + `,"exponent":1e9999,"deep":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `,"ok":1}`,
				`b {"larger":` + long(40_001) + `,"large":` + long(40_000) + `}`,
				`b {"later":` + long(40_000) + `}`,
			},
			want:     []string{`merge T/a {"ok":1}`, `merge T/b {"large":` + long(40_000) + `}`, `merge T/b {}`},
			warnings: []string{"too large or too deep to keep are left out (5 in all), as at line 1: \"exponent\" of T/a"},
		},
		"IDs that are not allowed": {
			lines:    []string{strings.Repeat("x", 513) + " {}", "a FEEDS b\x00"},
			warnings: []string{"entities whose ID is not allowed are left out (2 in all), as at line 1", "name no entity of the file"},
		},
		"supertypes that close a loop, with the tenant's too": {
			lines:    []string{"A extends B", "B extends C", "C extends A", "A extends A", "B extends STORED"},
			stored:   declare(relations.Declaration{AssetType: "STORED", Extends: []string{"A"}}),
			want:     []string{"declare A B", "declare B C"},
			warnings: []string{"supertypes that would close a loop are left out (3 in all), as at line 3: C extends A"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			reading, err := read(t, c.lines, c.stored...)
			require.NoError(t, err)
			require.ElementsMatch(t, c.want, reading.Described())
			require.Len(t, reading.Warnings, len(c.warnings))
			for i, warning := range c.warnings {
				require.Contains(t, reading.Warnings[i], warning)
			}
		})
	}
}

func TestAModelOnlyAddsToADeclaration(t *testing.T) {
	stored := relations.Declaration{AssetType: "ROOM", Extends: []string{"PLACE"}, Schema: json.RawMessage(`{"type":"object"}`), DisplayName: "Room"}
	reading, err := read(t, []string{"ROOM extends SPACE", "ROOM extends PLACE"}, relations.NewDeclare(stored))
	require.NoError(t, err)
	stored.Extends = []string{"PLACE", "SPACE"}
	require.Equal(t, declare(stored), reading.Changes)
}

func TestLimitsOnSupertypes(t *testing.T) {
	lines := func(count int, format string) (lines []string) {
		for i := range count {
			lines = append(lines, fmt.Sprintf(format, i, i+1))
		}
		return lines
	}
	reading, err := read(t, lines(66, "A extends T%d_%d"))
	require.NoError(t, err)
	require.Len(t, reading.Changes[0].Extends, relations.MaxExtends)
	require.Contains(t, reading.Warnings[0], "(2 in all), as at line 65")

	_, err = read(t, lines(20_001, "T%d extends U%d"))
	require.ErrorContains(t, err, "line 20001: the file names more than the limit of 20000 supertypes")
}

func TestAnyGraphCanBeAppliedAndLosesOnlyLinksThatCloseALoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var lines []string
		var all []relations.Change
		for range random.IntN(25) {
			entity := func() relations.Entity { return relations.Entity{Type: "T", ID: strconv.Itoa(random.IntN(8))} }
			source, relationType, target := entity(), []string{"CONTAINS", "CONTAINS", "A", "FEEDS"}[random.IntN(4)], entity()
			lines, all = append(lines, source.ID+" "+relationType+" "+target.ID), append(all, relations.NewLink(source, relationType, target))
		}
		reading, err := read(t, lines)
		require.NoError(t, err)
		if len(reading.Changes) == 0 {
			continue
		}
		tenant, err := reference.Tenant{}.Apply(reading.Changes)
		require.NoError(t, err, lines)
		for _, change := range all {
			if change.SourceID != change.TargetID && !slices.ContainsFunc(reading.Changes, func(kept relations.Change) bool { return kept.Link() == change.Link() }) {
				_, err := tenant.Apply([]relations.Change{change})
				require.Error(t, err, "%s was left out of %v", change.Link(), lines)
			}
		}
	}
}

func TestNamesThatFoldTogetherAreWarnedOfOnce(t *testing.T) {
	var warnings formats.Warnings
	m := assetmodel.New(formats.Request{Memory: &formats.Memory{}, Warnings: &warnings})
	for line, name := range []string{"airHandler", "airHandler", "Air Handler", "Air Handler"} {
		require.Equal(t, "AIR_HANDLER", m.Types.Fold(line+1, name, name))
	}
	require.Equal(t, "AIR_HANDLER", m.Relations.Fold(5, "air-handler", "air-handler"))
	require.Equal(t, []string{`different names fold to one type (1 in all), as at line 3: "airHandler" and "Air Handler" are both AIR_HANDLER`}, warnings.List())
}
