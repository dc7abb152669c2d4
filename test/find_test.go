package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func (f *fixture) find(query relations.Query) (names []string) {
	f.Helper()
	for match, err := range f.acme.Find(f.Context(), query, client.FindOptions{}) {
		require.NoError(f, err)
		names = append(names, match.Entity.String())
	}
	return names
}

func TestFindAnswersWhoManagesAnyPlaceThatHoldsASensor(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("SITE/s > ROOM/1", "ROOM/1 > ENDPOINT/t-7", "USER/a MANAGES SITE/s", "USER/b MANAGES ENDPOINT/t-7"), putOf("USER/a", `{}`))...)
	assert.Equal(t, `{"revision":1,"entities":[{"entityType":"USER","entityId":"a","generation":0,"recordRevision":1,"properties":{},"distance":3}]}`,
		f.answer("find", `{"from":{`+sensor+`},"path":"IS_CONTAINED_BY+,IS_MANAGED_BY"}`))
}

func TestFindIsNeverCut(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Chain(150)...)
	assert.Len(t, f.find(relations.Query{Under: new(reference.Entity("N/0"))}), 150)
}

func TestOnlyAnAbsentFieldIsAWildcard(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/* > A/a", "B/* > B/a*")...)
	assert.Equal(t, []string{"A/*", "B/*"}, f.find(relations.Query{Patterns: []relations.Pattern{{ID: "*"}}}))
	assert.Equal(t, []string{"A/*", "A/a", "B/a*"}, f.find(relations.Query{Patterns: []relations.Pattern{{Type: "a"}, {ID: "a*"}}}))

	for _, query := range []relations.Query{{Patterns: []relations.Pattern{}}, {Under: new(reference.Entity("A/*")), Via: []string{}}} {
		var last error
		for _, last = range f.acme.Find(t.Context(), query, client.FindOptions{}) {
			break
		}
		assert.ErrorIs(t, last, relations.ErrInvalid, "an empty list must not select everything")
	}
}

func TestBadQueriesSayWhy(t *testing.T) {
	f := newFixture(t)
	const start = `{"entityType":"A","entityId":"a"}`
	for _, operation := range []string{"find", "watch"} {
		for body, message := range map[string]string{
			`{"patterns":[]}`:                            "patterns is empty",
			`{"patterns":[{"entityId":""}]}`:             "leave it out",
			`{"patterns":[{"entityType":null}]}`:         "leave it out",
			`{"patterns":[null]}`:                        "leave it out",
			`{"patterns":[{"entityId":"\u0000absent"}]}`: "control character",
			`{"patterns":[{},{"entityType":"*"}]}`:       "patterns[1]",
			`{"patterns":[{},{"id":"a"}]}`:               `patterns[1]: unknown field "id"`,
			`{"patterns":["A/*"]}`:                       "patterns[0]: expected an object",
			`{"under":{}}`:                               "under: entityType is missing",
			`{"under":@,"above":@}`:                      "only one of",
			`{"above":@,"from":@,"path":"A"}`:            "only one of",
			`{"from":@}`:                                 "go together",
			`{"from":@,"path":"A,,B"}`:                   "step 2",
			`{"from":@,"path":"A+*"}`:                    "step 1",
			`{"via":["A"]}`:                              "via goes with",
			`{"depth":1}`:                                "depth goes with",
			`{"under":@,"depth":-1}`:                     "depth is -1",
			`{"limit":10001}`:                            "limit",
			`{"pageToken":"e30"}`:                        "pageToken",
		} {
			f.assertRefusal(operation, strings.ReplaceAll(body, "@", start), "400 invalid-request", message)
		}
		f.assertRefusal(operation, `{"filter":"(&(a=1)(=2))"}`, "400 invalid-filter-syntax", "position")
	}
	for body, message := range map[string]string{`{"after":-1}`: "after", `{"stamp":"1"}`: "goes with after", `{"waitSeconds":21}`: "waitSeconds"} {
		f.assertRefusal("watch", body, "400 invalid-request", message)
	}
}

func TestFindIteratorShowsOneRevisionWhileOthersWrite(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 2048))
	var want, have []string
	for i := range 30 {
		want = append(want, fmt.Sprintf("A/%02d", i))
		f.write(putOf(want[i], `{"note":"`+strings.Repeat("x", 300)+`"}`))
	}
	for match, err := range f.acme.Find(t.Context(), relations.Query{Filter: "(note=x*)"}, client.FindOptions{}) {
		require.NoError(t, err)
		assert.EqualValues(t, 30, match.Revision)
		have = append(have, match.Entity.String())
		f.write(relations.NewClear(reference.Entity(want[30-len(have)])), putOf("B/"+match.ID, `{"note":"x"}`))
	}
	assert.Equal(t, want, have)
}
