package suggest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestWarnsOfColumnsThatMakeNoRelations(t *testing.T) {
	for rows, want := range map[string]string{
		"type,id,parent ¦ A,a, ¦ A,b,a":                          "^column \"parent\" holds the IDs of other rows, .* in `parent` ",
		"type,id,foo ¦ A,b,a ¦ A,a,":                             "^column \"foo\" holds the IDs of other rows, .* in `parent` ",
		"type,id,fedBy ¦ A,a, ¦ A,b,a":                           "^column \"fedBy\" holds the IDs of other rows, .* in `links` ",
		"type,id,parentType,parentId,foo ¦ A,a,B,x, ¦ A,b,B,x,a": "^column \"foo\" holds the IDs of other rows, .* in `links` ",
		"type,id,Parent ¦ A,a,elsewhere":                         "^column \"Parent\" names containers, .* in `parent` ",
		"type,id,Installed in ¦ A,a,x":                           "^column \"Installed in\" names containers",
		"type,id,Aufstellort ¦ A,a,x":                            "^column \"Aufstellort\" names places",
		"type,id,Raum ¦ A,a,1.01":                                "^column \"Raum\" names places, .* in `parent` ",
		"type,id,foo ¦ A,a,Kitchen ¦ A,b,Room 2":                 "^column \"foo\" names places",
		"type,id,floor,site ¦ A,a,1,x":                           "^columns \"site\", \"floor\" name places that nest, .* in `levels`, with `id` and `typeColumn`, ",
		"type,id,foo ¦ A,a,x/y/1 ¦ A,b,x/y/2":                    "^column \"foo\" holds paths of places, .* in `path`, with ",
	} {
		reading, err := filetest.Read(t.Context(), lines(rows), filetest.Options{})
		require.NoError(t, err)
		require.Len(t, reading.Warnings, 1, rows)
		assert.Regexp(t, want, reading.Warnings[0])
	}
	assert.Equal(t, []string{`merge A/a {}`, `merge A/b {"parent":"a"}`}, filetest.MustRead(t, lines("type,id,parent ¦ A,a, ¦ A,b,a"), filetest.Options{}))

	o := filetest.Options{Mapping: &relations.Mapping{ID: "Tag", EntityType: "A"}}
	assert.Regexp(t, "in `levels` to link", filetest.Warnings(t, lines("Tag,Site,Room ¦ a,x,y"), o))
}

func TestWarnsOfParentsFarFromTheirChildren(t *testing.T) {
	const rows = 6000
	file := table("type,id,foo", rows, func(i int) string { return fmt.Sprintf("A,t%d,t%d", i, rows+i%50) })
	file += table("", 50, func(i int) string { return fmt.Sprintf("B,t%d,", rows+i) })
	assert.Regexp(t, `"foo" holds the IDs of other rows`, filetest.Warnings(t, file, filetest.Options{}))
}

func TestTidyRegistersGetNoWarning(t *testing.T) {
	for _, rows := range []string{
		"type,id,name ¦ ROOM,a,Kitchen ¦ ROOM,b,Room 2",
		"type,id,name ¦ A,a,a ¦ A,b,b",
		"type,id,seats,area,level ¦ A,1,2,3,1 ¦ A,2,3,1,1 ¦ A,3,,2,2 ¦ A,4,1,2,2",
		"type,id,manufacturer,model ¦ A,a,Acme,X ¦ A,b,Acme,X ¦ A,c,Acme,Y ¦ A,d,Zeta,Z ¦ A,e,Zeta,Z",
		"type,id,city,country ¦ A,a,Oslo,NO ¦ A,b,Oslo,NO ¦ A,c,Bergen,NO ¦ A,d,Lund,SE ¦ A,e,Lund,SE",
		"type,id,floors,rooms ¦ BUILDING,a,3,40 ¦ BUILDING,b,3,25",
		"type,id,parentType,parentId,floor ¦ ROOM,a,BUILDING,x,1",
		"type,id,Room occupancy,Floor load,Building age ¦ A,a,4,2.5,30",
		"type,id,room,parent ¦ A,a,,",
		filetest.EdgeHeader + ",room ¦ A,a,FEEDS,B,b,Kitchen",
	} {
		assert.Empty(t, filetest.Warnings(t, lines(rows), filetest.Options{}), rows)
	}
	meant := &relations.Mapping{Columns: map[string]relations.ColumnKind{"parent": relations.ColumnText, "room": relations.ColumnText}}
	assert.Empty(t, filetest.Warnings(t, lines("type,id,parent,room ¦ A,a,,x ¦ A,b,a,x"), filetest.Options{Mapping: meant}))
}
