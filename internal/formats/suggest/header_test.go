package suggest_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestRefusalShowsTheHeader(t *testing.T) {
	const found = `: the header has no known shape; its columns are "Foo", "Bar", "Baz"` + "\n"
	for rows, want := range map[string]string{
		"Foo,Bar,Baz":                                                      "line 1" + found,
		"Foo|Bar|Baz ¦ a|b|c":                                              "line 1" + found,
		"Foo;Bar;Baz ¦ a;1,5;2,5 ¦ b;1,5;3,5":                              "line 1" + found,
		"Foo\tBar\tBaz ¦ a\tx,y,z,w\t1 ¦ b\tp,q,r,s\t2":                    "line 1" + found,
		"sep=: ¦ Foo:Bar:Baz ¦ a:b:c":                                      "line 2" + found,
		"Asset list, by room ¦  ¦ Foo;Bar;Baz ¦ a;b;c ¦ d;e;f":             "line 3" + found,
		"Stock,, ¦ Site:,North, ¦ Date:,2024-01-01, ¦ Foo,Bar,Baz ¦ a,b,c": "line 4" + found,
		"Customer,Acme, ¦ Author,Kim, ¦ ,, ¦ Foo,Bar,Baz ¦ a,b,c":          "line 4" + found,
		"Stock,Stock,Stock ¦ Foo,Bar,Baz ¦ a,b,c":                          "line 2" + found,
		"Foo,Bar,Baz ¦ Pump,Boiler room,Site office ¦ b,c,d":               "line 1" + found,
		"Foo,Bar,Baz ¦ a,type,c ¦ Foo,Bar,Baz ¦ d,e,f":                     "line 1" + found,
		"Customer,Acme ¦  ¦ Tag,Room ¦ a,b":                                `line 3: the header has no known shape; its columns are "Tag", "Room"`,
		"Meter,2023,2024 ¦ m,5,6 ¦ n,7,8":                                  `line 1: the header has no known shape; its columns are "Meter", "2023", "2024"`,
		"Stock ¦ name,type ¦ a,b":                                          `line 2: the header lacks entityId; its columns are "name", "type"`,
	} {
		assert.Contains(t, filetest.Refusal(t, lines(rows), filetest.Options{}, relations.ErrInvalid), want, rows)
	}
	assert.Equal(t, "id:Meter,type:METER", brief(refuse(t, lines("Meter,2023,2024 ¦ m,5,6 ¦ n,7,8"), filetest.Options{}).SuggestedMapping))
}

func TestRefusalOutlastsAQuoteThatOnlyTheWrongDelimiterOpens(t *testing.T) {
	file := "Tag;Note\nt;a,\"b\n" + table("", 1100, func(i int) string { return fmt.Sprintf("t%d;%s", i, strings.Repeat("x", 1000)) })
	assert.Equal(t, "Tag", refuse(t, file, filetest.Options{}).SuggestedMapping.ID)
	assert.Contains(t, filetest.Refusal(t, strings.Replace(file, `a,"`, `"`, 1), filetest.Options{}, relations.ErrTooLarge), "closing quote")
}

func TestRefusalSaysWhyItSuggestsNothing(t *testing.T) {
	for rows, want := range map[string]string{
		"s1,Room 1,20.5 ¦ s2,Room 1,21.5":      "that line looks like data",
		"Tag,Room":                             "the table has no rows",
		"Tag~Room ¦ a~b":                       "use `delimiter`",
		"Foo,Bar ¦ 1,1 ¦ 1,2 ¦ 2,1":            "no column has a different ID in every row",
		"Tag,Foo ¦ a,1 ¦ b,1 ¦ a,2":            `"Tag" is the same on lines 2 and 4, which differ`,
		"From,To,Relation ¦ a,b,x ¦ b,c,y":     "give the table the header of an edge list",
		"Parent,Child ¦ a,b ¦ b,a ¦ a,c ¦ b,c": "would contain each other in a loop",
	} {
		_, err := filetest.Read(t.Context(), lines(rows), filetest.Options{})
		assert.ErrorContains(t, err, want, rows)
		assert.False(t, errors.As(err, new(*relations.UnknownShapeError)), rows)
	}
}

func TestRefusalNamesAFaultThatNoMappingMends(t *testing.T) {
	unknown := refuse(t, lines("Tag,Room ¦ a,x ¦ b,x,y"), filetest.Options{})
	assert.Equal(t, "id:Tag,type:ASSET,parent:{Room,type:ROOM}", brief(unknown.SuggestedMapping))
	assert.Contains(t, unknown.Error(), "needs mending: line 3, column 3")
	assert.Contains(t, refuse(t, lines("Tag ¦ Tag,Foo,Bar ¦ a,1,1 ¦ b,1,1"), filetest.Options{}).Error(), "needs mending: line 1 has the mapping's columns too")
}

func TestRefusalSaysWhyItLeavesOutTheParent(t *testing.T) {
	unknown := refuse(t, lines("Tag,Parent ¦ a,b ¦ b,a ¦ c,a"), filetest.Options{})
	assert.Equal(t, "id:Tag,type:ASSET", brief(unknown.SuggestedMapping))
	assert.Contains(t, unknown.Error(), "a likelier mapping would fail: the rows would contain each other in a loop")
}

func TestRefusalSaysWhatTheDatasetsMappingNeeds(t *testing.T) {
	o := filetest.Options{Remembered: &relations.Mapping{ID: "Code", EntityType: "X"}}
	assert.Contains(t, refuse(t, lines("Tag,Room ¦ a,x"), o).Error(), `the dataset's mapping does not fit, since it needs the column "Code"`)
}

func TestRefusalChoosesTheSheet(t *testing.T) {
	book := excelize.NewFile()
	fill := func(sheet string, rows ...[]string) {
		_, err := book.NewSheet(sheet)
		require.NoError(t, err)
		for i, row := range rows {
			cell, _ := excelize.CoordinatesToCellName(1, i+1)
			require.NoError(t, book.SetSheetRow(sheet, cell, &row))
		}
	}
	fill("Pumps", []string{"Plant list"}, []string{"Tag", "Room"}, []string{"a", "x"}, []string{"b", "x"})
	unknown := refuse(t, filetest.Saved(t, book), filetest.Options{})
	assert.Contains(t, unknown.Error(), `sheet "Pumps", line 2: the header has no known shape; its columns are "Tag", "Room"`)
	assert.Equal(t, "id:Tag,type:PUMP,parent:{Room,type:ROOM}", brief(unknown.SuggestedMapping))
	assert.Empty(t, unknown.SuggestedSheet, "the other sheet is empty")

	fill("Sheet1", []string{"Read me"}, []string{"One row for each pump"}, []string{"Ask Kim"}, []string{"Thanks"})
	fill("Spare", []string{"Tag", "Room"}, []string{"c", "y"})
	unknown = refuse(t, filetest.Saved(t, book), filetest.Options{})
	assert.Equal(t, "Pumps", unknown.SuggestedSheet)
	assert.Contains(t, unknown.Error(), `"Spare"`)
	assert.Empty(t, refuse(t, filetest.Saved(t, book), filetest.Options{Sheet: "spare"}).SuggestedSheet, "the user has named it")
}
