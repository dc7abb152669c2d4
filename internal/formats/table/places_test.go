package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestLevelsAreStatedOnce(t *testing.T) {
	requireReading(t, "id,Site,Floor\na,North,1\nb,South,1\nc,North,1\nd,North,-\ne,,\n", mappedBy(t, `{"id": "id", "entityType": "D", "levels": ["site", "floor"]}`), `
		merge SITE/North {"name":"North"}
		merge FLOOR/North/1 {"name":"1"}
		link SITE/North CONTAINS FLOOR/North/1
		merge D/a {}
		link FLOOR/North/1 CONTAINS D/a
		merge SITE/South {"name":"South"}
		merge FLOOR/South/1 {"name":"1"}
		link SITE/South CONTAINS FLOOR/South/1
		merge D/b {}
		link FLOOR/South/1 CONTAINS D/b
		merge D/c {}
		link FLOOR/North/1 CONTAINS D/c
		merge D/d {}
		link SITE/North CONTAINS D/d
		merge D/e {}`)
}

func TestBlankLevelIsLeftOutWithAWarning(t *testing.T) {
	requireReading(t, "Site,Floor,Room\nN,n/a,Hall\n", mappedBy(t, `{"levels": ["site", "floor", "room"]}`), `
		merge SITE/N {"name":"N"}
		merge ROOM/N//Hall {"name":"Hall"}
		link SITE/N CONTAINS ROOM/N//Hall`,
		`read as an empty cell (1 in all), as at line 2, column 2 (Floor): "n/a"`, "a level is blank above one that is filled")
}

func TestDifferentPlacesNeverShareAnID(t *testing.T) {
	cells := []string{"", "a", "a/a", "/", "a/", "%", "%2F", "%252F", "a%2Fa", "%25", "2F"}
	content, paths := "A,B,C\n", 0
	for _, a := range cells {
		for _, b := range cells {
			for _, c := range cells[1:] {
				content += a + "," + b + "," + c + "\n"
				paths++
			}
		}
	}
	reading, err := filetest.Read(t.Context(), content, mappedBy(t, `{"levels": ["A", "B", "C"]}`))
	require.NoError(t, err)
	ids := map[string]bool{}
	for _, change := range reading.Changes {
		if change.EntityType == "C" {
			ids[change.EntityID] = true
		}
	}
	assert.Len(t, ids, paths)
	assert.Subset(t, ids, map[string]bool{"a%2Fa/a/a": true, "a/%/a": true})
}

func TestPathIsSplitAtItsSeparator(t *testing.T) {
	for _, c := range []struct {
		separator string
		paths     []string
	}{
		{"/", []string{"N/-1/Lab-1", "/N/-1/Lab-1/", " N / -1 / Lab-1 ", "//N/-1/Lab-1/none"}},
		{" - ", []string{"N - -1 - Lab-1", "- N  -  -1 - Lab-1 -"}},
		{`\`, []string{`\\N\-1\Lab-1`}},
	} {
		for _, path := range c.paths {
			o := filetest.Options{Mapping: &relations.Mapping{Path: &relations.PathColumn{Column: "p:site,floor"}, PathSeparator: c.separator}}
			assert.Equal(t, []string{
				`merge SITE/N {"name":"N"}`,
				`merge FLOOR/N/-1 {"name":"-1"}`, "link SITE/N CONTAINS FLOOR/N/-1",
				`merge LOCATION/N/-1/Lab-1 {"name":"Lab-1"}`, "link FLOOR/N/-1 CONTAINS LOCATION/N/-1/Lab-1",
			}, filetest.MustRead(t, "p\n"+path, o), path)
		}
	}
	requireReading(t, "id,p\n1,n/a\n", mappedBy(t, `{"id": "id", "entityType": "D", "path": "p"}`), "merge D/1 {}", `"n/a"`)
}

func TestRowsThatArePlaces(t *testing.T) {
	o := mappedBy(t, `{"levels": ["site", "room:AREA"], "assetTypeColumn": "use", "links": ["ahu:INVERSE_OF_FEEDS:AHU"]}`)
	requireReading(t, "Site,Room,use,size,ahu,name\nN,'None,Lab,20,x,\nN,,,900,,North\nN,'None,,,,\n", o, `
		merge SITE/N {"name":"N"}
		merge AREA/N/None (LAB) {"name":"None","size":20}
		link SITE/N CONTAINS AREA/N/None
		link AHU/x FEEDS AREA/N/None
		merge SITE/N {"name":"N","size":900}`,
		"a place's name is its own level: rename the column to keep it (1 in all), as at line 3, column 6 (name)")
	requireReading(t, "Area 1,Area-1\na,\n", mappedBy(t, `{"levels": ["Area 1", "Area-1"]}`), `merge AREA_1/a {"name":"a"}`, "both become the type AREA_1")
}

func TestBadPlacesAreRefused(t *testing.T) {
	content := fmt.Sprintf("p,x\n,1\n%s,\na/%s,\n\"a\tb/c\",\n", strings.Repeat("a/", 40), strings.Repeat("b", 511))
	assert.EqualError(t, errorOf(t, content, mappedBy(t, `{"path": "p"}`)), `the file has 4 problems:
line 2, column 1 (p): is missing: with no `+"`id`"+`, each row must name a place
line 3, column 1 (p): has more than the limit of 32 levels
line 4, column 1 (p): as the ID of a place, its path is 513 bytes long; the limit is 512
line 5, column 1 (p): as the ID of a place, its path "a\tb" has a control character`)
}
