package suggest_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// requireSuggestionImports holds a suggestion that claims no problem to importing its file.
func requireSuggestionImports(t *testing.T, content string) (suggested bool) {
	t.Helper()
	_, err := filetest.Read(t.Context(), content, filetest.Options{})
	unknown, ok := errors.AsType[*relations.UnknownShapeError](err)
	if !ok || strings.Contains(err.Error(), "needs mending") {
		return false
	}
	reading, err := filetest.Read(t.Context(), content, filetest.Options{Mapping: &unknown.SuggestedMapping})
	require.NoError(t, err, "%s\n%s", content, brief(unknown.SuggestedMapping))
	if len(reading.Changes) > 0 {
		_, err = reference.Tenant{}.Apply(reading.Changes[:min(len(reading.Changes), 200)])
		require.NoError(t, err, "%s\n%s", content, brief(unknown.SuggestedMapping))
	}
	return true
}

func TestSuggestionsForRandomTablesImport(t *testing.T) {
	names := strings.Split("Tag,Name,Kind,Parent,Child,Contains,Fed by,From,To,Site,Floor,Rooms,Location,Path,Level,AHU,Model,Foo,Bar,階,Parent Type,Relation,Tag:x,?", ",")
	pools := [][]string{
		{"a", "b", "c", "d", "e", "f", "g", "h"},
		{"a", "b", "", "-"},
		{"1", "2", "3", ""},
		{"Pump", "Room"},
		{"Room 1", "Room 2", "n/a"},
		{"a/b", "a/c", "a", "/", "b/a/"},
		{"true", "false"},
		{"1.5", `"1,234"`},
		{"contains"},
		{"?", "会"},
	}
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // It only draws tables.
	const tables = 400
	suggested := 0
	for range tables {
		rows := make([][]string, 2+random.IntN(8))
		for _, name := range random.Perm(len(names))[:1+random.IntN(6)] {
			rows[0] = append(rows[0], names[name])
			pool, inOrder := pools[random.IntN(len(pools))*random.IntN(2)], random.IntN(2) == 0
			for i := 1; i < len(rows); i++ {
				at := random.IntN(len(pool))
				if inOrder {
					at = (i - 1) % len(pool)
				}
				rows[i] = append(rows[i], pool[at])
			}
		}
		if requireSuggestionImports(t, table(strings.Join(rows[0], ","), len(rows)-1, func(i int) string { return strings.Join(rows[i+1], ",") })) {
			suggested++
		}
	}
	require.Greater(t, suggested, tables/3)
}

func FuzzSuggestion(f *testing.F) {
	f.Add(lines("Stock ¦  ¦ Tag;Kind;Site;Floor;Fed by ¦ a;Pump;x;1; ¦ b;Pump;x;2;a"))
	f.Add(lines("Foo,Bar,Path ¦ c,a,x/y ¦ b,a,x/z ¦ a,-,x"))
	f.Add(lines("Parent,Child ¦ a,b ¦ b,c"))
	f.Add(lines("Building,Floor,Name,n ¦ A,1,x,1 ¦ A,2,x,2"))
	f.Fuzz(func(t *testing.T, content string) {
		filetest.RequireReadOrRefused(t, content, filetest.Options{})
		requireSuggestionImports(t, content)
	})
}
