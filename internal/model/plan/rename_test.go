package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const merging = ` {"merge":true}`

func TestRenameComesToItsNetEffect(t *testing.T) {
	const stored = `link R/r > A/a {"properties":{"n":1,"m":1}}; link R/r > B/b {"properties":{"n":2}}; link A/a FEEDS B/b;
		put A/a {"generation":7,"assetType":"PUMP","properties":{"a":{"x":1},"c":1,"d":null}}; put B/b {"generation":2,"properties":{"a":{"y":2},"b":null}}`
	const aRecord = `"assetType":"PUMP","properties":{"a":{"x":1},"c":1,"d":null}}`
	for name, c := range map[string]struct{ batch, want, renames string }{
		"of the type alone": {
			"rename A/a C/a",
			`unlink A/a FEEDS B/b; unlink R/r > A/a; clear A/a; link C/a FEEDS B/b; link R/r > C/a {"properties":{"m":1,"n":1}}; put C/a {"generation":7,` + aRecord,
			"A/a>C/a",
		},
		"a merge": {
			"rename A/a B/b" + merging,
			`unlink A/a FEEDS B/b; unlink R/r > A/a; clear A/a; link R/r > B/b {"properties":{"m":1,"n":2}};
			put B/b {"generation":3,"assetType":"PUMP","properties":{"a":{"y":2},"b":null,"c":1,"d":null}}`,
			"A/a+B/b",
		},
		"a swap, in which no generation goes back": {
			"rename A/a T/t; rename B/b A/a; rename T/t B/b",
			`unlink A/a FEEDS B/b; link B/b FEEDS A/a; link R/r > A/a {"properties":{"n":2}}; link R/r > B/b {"properties":{"m":1,"n":1}};
			put A/a {"generation":8,"properties":{"a":{"y":2},"b":null}}; put B/b {"generation":7,` + aRecord,
			"A/a>B/b B/b>A/a",
		},
		"there and back":   {"rename A/a T/t; rename T/t A/a", "", ""},
		"and then deleted": {"rename A/a T/t; delete T/t", "unlink A/a FEEDS B/b; unlink R/r > A/a; clear A/a", ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore()
			s.mustApply(t, parse(t, stored)...)
			effect := s.mustApply(t, parse(t, c.batch)...)
			assert.Equal(t, parse(t, c.want), changesOf(effect))
			assert.Equal(t, c.renames, describeRenames(effect.Renames))
		})
	}
}

// describeRenames joins the two names of a rename with >, and those of a merge with +.
func describeRenames(renames []model.Rename) string {
	var words []string
	for _, r := range renames {
		words = append(words, r.From.String()+map[bool]string{false: ">", true: "+"}[r.Merged]+r.To.String())
	}
	return strings.Join(words, " ")
}

func TestRenameIsRefused(t *testing.T) {
	large := func(key string) string {
		return fmt.Sprintf(` {"properties":{%q:%q}}`, key, strings.Repeat("x", 40_000))
	}
	stored := `declare {"assetType":"METER","schema":{"required":["unit"]}}; declare {"relationType":"FEEDS","singleSource":true};
		link A/a > B/b; link B/b > C/c; link X/x FEEDS A/a; link Y/y FEEDS B/b; put A/a` + large("a") + "; put D/d" + large("d") + ";" + leased("E/e")
	for batch, want := range map[string]relations.Code{
		"rename N/n A/new":                      relations.ErrNotFound,
		"rename A/a N/n; rename A/a M/m":        relations.ErrNotFound,
		"rename A/a C/c":                        relations.ErrConflict,
		"rename E/e N/n":                        relations.ErrConflict,
		"rename C/c E/e" + merging:              relations.ErrConflict,
		"rename A/a C/c" + merging:              relations.ErrLoop,
		"rename A/a B/b" + merging:              relations.ErrSeveralSources,
		"rename A/a METER/a":                    relations.ErrSchemaViolation,
		"rename A/a D/d" + merging:              relations.ErrInvalid,
		`rename A/a N/n {"ifRecordRevision":0}`: relations.ErrRevisionMismatch,
		"merge A/a" + n1 + `; rename A/a N/n; clear N/n {"generation":0}`: relations.ErrOldGeneration,
	} {
		s := newStore()
		s.mustApply(t, parse(t, stored)...)
		_, err := s.apply(t, parse(t, batch)...)
		assert.ErrorIs(t, err, want, batch)
	}
}

func TestRenamesOfAHubAreLimitedTogether(t *testing.T) {
	const links = 5000
	s := newStore()
	s.mustApply(t, reference.Fan("HUB/a", "E", links)...)
	s.queries = 0
	assert.Len(t, s.mustApply(t, parse(t, "rename HUB/a HUB/b")...).Linked, links)
	assert.LessOrEqual(t, s.queries, 3)

	_, err := s.apply(t, slices.Repeat(parse(t, "rename HUB/b HUB/c; rename HUB/c HUB/b"), plan.MaxRelations/links/2+1)...)
	assert.ErrorIs(t, err, relations.ErrTooLarge)
}

func TestReverseFindsWhereARevertIsARenameBack(t *testing.T) {
	parseRenames := func(text string) (renames []model.Rename) {
		for _, word := range strings.Fields(text) {
			from, to, _ := strings.Cut(strings.ReplaceAll(word, "+", ">"), ">")
			renames = append(renames, model.Rename{From: reference.Entity(from), To: reference.Entity(to), Merged: strings.Contains(word, "+")})
		}
		return renames
	}
	among := func(ids string) func(relations.Entity) bool {
		return func(entity relations.Entity) bool { return strings.Contains(ids, entity.ID) }
	}
	for name, c := range map[string]struct{ made, parted, before, after, wantRenames, wantParted string }{
		"a rename":                 {"E/a>E/b", "", "b", "a", "E/b>E/a", ""},
		"whose old name is in use": {"E/a>E/b", "", "ab", "a", "E/b+E/a", ""},
		"whose new name stays":     {"E/a>E/b", "", "b", "ab", "", "E/a>E/b"},
		"that was skipped":         {"E/a>E/b", "", "b", "b", "", ""},
		"a swap":                   {"E/a>E/b E/b>E/a", "", "ab", "ab", "E/a>E/b E/b>E/a", ""},
		"a merge":                  {"E/a+E/b", "", "b", "ab", "", "E/a+E/b"},
		"a merge into a new name":  {"E/a>E/c E/b>E/c", "", "c", "ab", "", "E/a>E/c E/b>E/c"},
		"the revert of a merge":    {"", "E/a>E/b", "ab", "b", "E/a+E/b", ""},
		"of one into a new name":   {"", "E/a>E/c E/b>E/c", "ab", "c", "E/a>E/c E/b>E/c", ""},
	} {
		reversal := plan.Reverse(parseRenames(c.made), parseRenames(c.parted), among(c.before), among(c.after))
		require.Equal(t, []string{c.wantRenames, c.wantParted}, []string{describeRenames(reversal.Renames), describeRenames(reversal.Parted)}, name)
	}
}
