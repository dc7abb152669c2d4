package namecheck_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/namecheck"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	register = "type,id,parentType,parentId\n"
	edges    = filetest.EdgeHeader + "\n"
	differ   = " only in case, spacing or Unicode form, so they are two entities"
	noRow    = " has no row and is not in the tenant, unlike others of its type, so it is made anew: is its ID mistyped?"
)

func check(t *testing.T, content string, stored ...relations.Change) (*namecheck.Names, []string) {
	t.Helper()
	reading, err := filetest.Read(t.Context(), content, filetest.Options{})
	require.NoError(t, err)
	names := namecheck.New()
	for i, change := range reading.Changes {
		names.Add(reading.Lines[i], change)
	}
	recall := func(lines []int, visit func(relations.Entity) error) error {
		slices.Sort(lines)
		for i, change := range reading.Changes {
			if _, wanted := slices.BinarySearch(lines, reading.Lines[i]); wanted {
				for _, entity := range []relations.Entity{change.Entity(), change.Link().Source, change.Link().Target} {
					require.NoError(t, visit(entity))
				}
			}
		}
		return nil
	}
	var warnings formats.Warnings
	require.NoError(t, names.Warn(t.Context(), filetest.TenantOf(t, stored...), recall, &warnings))
	return names, warnings.List()
}

func TestWarnings(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		stored  []string
		want    []string
	}{
		"a tidy register, in any order": {content: register + "DESK,1,ROOM,a\nROOM,a,FLOOR,1\nROOM,b,FLOOR,2\nFLOOR_PLAN,A,,"},
		"one ID in two types":           {content: register + "ROOM,a,,\nDESK,A,ROOM,a"},
		"a parent that the tenant has":  {content: register + "ROOM,a,,\nDESK,1,ROOM,b", stored: []string{"FLOOR/1 > ROOM/b"}},
		"two spellings that were there": {content: register + "DESK,1,ROOM,a", stored: []string{"ROOM/A > ROOM/a"}},
		"both of those in the file":     {content: register + "ROOM,A,,\nROOM,a,ROOM,A", stored: []string{"ROOM/A > ROOM/a"}},
		"zeros that the file has too":   {content: register + "ROOM,7,,\nROOM,007,,", stored: []string{"FLOOR/1 > ROOM/007"}},
		"zeros that have gone": {
			content: register + "ROOM,7,,", stored: []string{"FLOOR/1 > ROOM/007"},
			want: []string{`line 2: ROOM/"7" is new, and the tenant has ROOM/"007": has a spreadsheet dropped the leading zeros?`},
		},
		"another root in an edge list":    {content: edges + "SITE,b,CONTAINS,ROOM,2", stored: []string{"SITE/a > ROOM/1"}},
		"the root of a type that nests":   {content: edges + "ASSET,a,CONTAINS,ASSET,b\nASSET,b,CONTAINS,ASSET,c"},
		"a source that contains nothing":  {content: edges + "FLOOR,1,CONTAINS,ROOM,a\nROOM,b,FEEDS,ROOM,a"},
		"a parent that the file lacks":    {content: register + "ROOM,hall,,\nDESK,1,ROOM,hal\nDESK,2,ROOM,hal", want: []string{`line 3: ROOM/"hal"` + noRow}},
		"a parent that the tenant lacks":  {content: register + "DESK,1,ROOM,hal", stored: []string{"FLOOR/1 > ROOM/hall"}, want: []string{`line 2: ROOM/"hal"` + noRow}},
		"another case than the tenant's":  {content: register + "ROOM,Hall,,", stored: []string{"FLOOR/1 > ROOM/hall"}, want: []string{`line 2: ROOM/"Hall" differs from the tenant's ROOM/"hall"` + differ}},
		"the wrong spelling coming first": {content: register + "DESK,1,ROOM,HALL\nROOM,hall,,", want: []string{`line 3: ROOM/"hall" differs from ROOM/"HALL" on line 2` + differ}},
		"a stray container in an edge list": {
			content: edges + "FLOOR,1,CONTAINS,ROOM,hall\nROOM,hal,CONTAINS,DESK,1",
			want:    []string{`line 3: ROOM/"hal" is new and in no container, unlike others of its type: is its ID mistyped?`},
		},
		"a stray container beside the tenant's": {
			content: edges + "ROOM,hal,CONTAINS,DESK,1\nROOM,hall,CONTAINS,DESK,2", stored: []string{"FLOOR/1 > ROOM/hall"},
			want: []string{`line 2: ROOM/"hal" is new and in no container, unlike others of its type: is its ID mistyped?`},
		},
		"a root of a type that nests in the tenant": {content: edges + "ASSET,c,CONTAINS,DESK,1", stored: []string{"ASSET/a > ASSET/b"}},
		"spacing and form": {
			content: register + "ROOM,Große Tür,,\nDESK,1,ROOM,\"Große Tür \"\nDESK,2,ROOM,Große Tu\u0308r\nDESK,3,ROOM,GROSSE\u00a0TÜR\nROOM,a1,,\nROOM,Ａ\u200b 1,,",
			want: []string{
				`line 5: ROOM/"GROSSE\u00a0TÜR" differs from ROOM/"Große Tür" on line 2` + differ,
				"line 4: ROOM/\"Große Tu\u0308r\" " + `("Gro\u00dfe Tu\u0308r") differs from ROOM/"Große Tür" on line 2` + differ,
				`line 3: ROOM/"Große Tür " differs from ROOM/"Große Tür" on line 2` + differ,
				`line 7: ROOM/"Ａ\u200b 1" differs from ROOM/"a1" on line 6` + differ,
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, warnings := check(t, c.content, reference.Links(c.stored...)...)
			assert.Equal(t, c.want, warnings)
		})
	}
}

func TestEveryUnknownParentIsCounted(t *testing.T) {
	var content strings.Builder
	for i := range 1200 {
		fmt.Fprintf(&content, "DESK,%d,ROOM,%[1]d\n", i)
	}
	_, warnings := check(t, register+content.String(), reference.Links("FLOOR/1 > ROOM/7")...)
	require.Len(t, warnings, 101)
	assert.Equal(t, "and 1099 more like these", warnings[100])
}

func TestMayContainTwice(t *testing.T) {
	for rows, want := range map[string]bool{"DESK,1,ROOM,a\nDESK,2,ROOM,a\nROOM,a,FLOOR,1": false, "DESK,1,ROOM,a\nDESK,1,ROOM,b": true} {
		names, _ := check(t, register+rows)
		assert.Equal(t, want, names.MayContainTwice(), rows)
	}
}
