package plan_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	fedBy        = `declare {"relationType":"FEEDS","passive":"FED_BY"}`
	acyclicFeeds = `declare {"relationType":"FEEDS","acyclic":true}`
	singleFeeds  = `declare {"relationType":"FEEDS","singleSource":true}`
	needsN       = `declare {"assetType":"A","schema":{"required":["n"]}}`
	empty        = ` {"properties":{}}`
	n1           = ` {"properties":{"n":1}}`
	n2           = ` {"properties":{"n":2}}`
	cascading    = ` {"cascade":true}`
)

func TestNetEffect(t *testing.T) {
	for name, c := range map[string]struct{ stored, batch, want string }{
		"a link":                         {"", "link A/a > B/b", "link A/a > B/b"},
		"a link that is there":           {"link A/a > B/b" + n1, "link A/a > B/b", ""},
		"an unlink of nothing":           {"", "unlink A/a > B/b", ""},
		"linked and unlinked":            {"", "link A/a > B/b" + n1 + "; unlink A/a > B/b", ""},
		"unlinked and linked":            {"link A/a > B/b", "unlink A/a > B/b; link A/a > B/b", ""},
		"an unlink takes the properties": {"link A/a > B/b" + n1, "unlink A/a > B/b; link A/a > B/b", "link A/a > B/b" + empty},
		"so does a delete":               {"link A/a > B/b" + n1, "delete A/a; link A/a > B/b", "link A/a > B/b" + empty},
		"the same properties":            {"link A/a > B/b" + n1, "link A/a > B/b" + n2 + "; link A/a > B/b" + n1, ""},
		"other properties":               {"link A/a > B/b" + n1, "link A/a > B/b" + n2, "link A/a > B/b" + n2},
		"no properties on a new link":    {"", "link A/a > B/b" + empty, "link A/a > B/b"},
		"a built-in passive name":        {"", "link B/b IS_CONTAINED_BY A/a", "link A/a > B/b"},
		"a declared passive name":        {"", fedBy + "; link B/b FED_BY A/a", fedBy + "; link A/a FEEDS B/b"},

		"a move":               {"link A/a > X/x; link M/m MANAGES X/x", "move X/x B/b", "unlink A/a > X/x; link B/b > X/x"},
		"a first move":         {"", "move X/x B/b", "link B/b > X/x"},
		"a move to its place":  {"link A/a > X/x" + n1, "move X/x A/a", ""},
		"a move and back":      {"link A/a > X/x", "move X/x B/b; move X/x A/a", ""},
		"a move from one type": {"link A/a > X/x; link Z/z > X/x", `move X/x B/b {"fromType":"Z"}`, "unlink Z/z > X/x; link B/b > X/x"},
		"a move sent twice":    {"link B/b > X/x", `move X/x B/b {"fromType":"A","fromId":"a"}`, ""},

		"a delete": {
			"link A/a > B/b; link B/b > C/c; link B/b FEEDS D/d; put B/b" + empty + "; put C/c" + empty, "delete B/b",
			"unlink A/a > B/b; unlink B/b > C/c; unlink B/b FEEDS D/d; clear B/b",
		},
		"a cascade spares what has another container": {
			"link A/a > B/b; link A/a > C/c; link Z/z > C/c; link B/b FEEDS D/d; put B/b" + empty + "; put C/c" + empty + "; put D/d" + empty, "delete A/a" + cascading,
			"unlink A/a > B/b; unlink A/a > C/c; unlink B/b FEEDS D/d; clear B/b",
		},
		"a cascade takes a diamond": {
			"link A/a > B/b; link A/a > C/c; link B/b > D/d; link C/c > D/d; put D/d" + empty, "delete A/a" + cascading,
			"unlink A/a > B/b; unlink A/a > C/c; unlink B/b > D/d; unlink C/c > D/d; clear D/d",
		},
		"a cascade follows an earlier change": {"link B/b > C/c", "link A/a > B/b; delete A/a" + cascading, "unlink B/b > C/c"},
		"a put after a cascade": {
			"link A/a > B/b; put B/b" + n1, "delete A/a" + cascading + "; put B/b" + n1, "unlink A/a > B/b",
		},

		"a new record":              {"", "put A/a" + n1, `put A/a {"generation":0,"properties":{"n":1}}`},
		"the same record":           {"put A/a" + n1, "put A/a" + n1 + "; merge A/a" + n1, ""},
		"changed and changed back":  {"put A/a" + n1, "put A/a" + n2 + "; put A/a" + n1, ""},
		"each change counts":        {"put A/a" + empty, "put A/a" + n1 + "; put A/a" + n2, `put A/a {"generation":2,"properties":{"n":2}}`},
		"a clear does not restart":  {"put A/a" + n1, "clear A/a; put A/a" + n2, `put A/a {"generation":1,"properties":{"n":2}}`},
		"a named generation counts": {"put A/a" + n1, `put A/a {"generation":7,"properties":{"n":1}}`, `put A/a {"generation":7,"properties":{"n":1}}`},
		"a clear of nothing":        {"", "clear A/a", ""},
		"a merge keeps the asset type": {
			`put A/a {"assetType":"PUMP","properties":{"m":1}}`, "merge A/a" + n1, `put A/a {"generation":1,"assetType":"PUMP","properties":{"m":1,"n":1}}`,
		},
		"a put drops it":                     {`put A/a {"assetType":"PUMP","properties":{}}`, "put A/a" + empty, `put A/a {"generation":1,"properties":{}}`},
		"a condition is on the state before": {"", "put A/a" + n1 + `; clear A/a {"ifRecordRevision":0}`, ""},

		"the same declaration":     {fedBy, fedBy, ""},
		"a passive name is kept":   {fedBy, acyclicFeeds, acyclicFeeds + `; declare {"relationType":"FEEDS","alias":"FED_BY"}`},
		"a loop of another type":   {"link A/a FEEDS B/b", "link B/b FEEDS A/a", "link B/b FEEDS A/a"},
		"a loop of two types":      {acyclicFeeds + "; link A/a > B/b", "link B/b FEEDS A/a", "link B/b FEEDS A/a"},
		"only the result may loop": {"link A/a > B/b", "link B/b > A/a; unlink A/a > B/b", "unlink A/a > B/b; link B/b > A/a"},
		"a rule and its repair": {
			"link A/a FEEDS X/x; link B/b FEEDS X/x; put A/a" + empty, singleFeeds + ";" + needsN + "; unlink A/a FEEDS X/x; clear A/a",
			"unlink A/a FEEDS X/x; clear A/a;" + needsN + ";" + singleFeeds,
		},
		"the order of the log": {
			"link U/u > V/v; link A/a > A/b; put V/v" + empty,
			"put P/p" + empty + "; link A/a > A/b" + n1 + "; link Z/z > Z/y;" + fedBy + "; delete V/v",
			"unlink U/u > V/v; clear V/v;" + fedBy + "; link Z/z > Z/y; link A/a > A/b" + n1 + `; put P/p {"generation":0,"properties":{}}`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore()
			s.mustApply(t, parse(t, c.stored)...)
			effect := s.mustApply(t, parse(t, c.batch)...)
			assert.Equal(t, parse(t, c.want), changesOf(effect))
			assert.Equal(t, c.want != "", effect.Changed())
		})
	}
}

func TestRefusals(t *testing.T) {
	const twoSources = "link A/a FEEDS X/x; link B/b FEEDS X/x"
	for name, c := range map[string]struct {
		stored, batch string
		code          relations.Code
		message       string
	}{
		"a loop blames its last link": {
			"link A/a > B/b", "link C/c > A/a; link X/x > Y/y; link B/b > C/c; link A/a > B/b",
			relations.ErrLoop, "changes[2]: containment would loop: B/b > C/c > A/a > B/b",
		},
		"a move into its own content": {"link A/a > B/b", "move A/a B/b", relations.ErrLoop, "changes[0]: containment would loop: B/b > A/a > B/b"},
		"a loop of a declared type":   {acyclicFeeds + "; link A/a FEEDS B/b", "link B/b FEEDS A/a", relations.ErrLoop, "changes[0]: FEEDS would loop: B/b > A/a > B/b"},
		"a loop before its rule":      {"link A/a FEEDS B/b; link B/b FEEDS A/a", "clear Z/z;" + acyclicFeeds, relations.ErrLoop, "changes[1]: FEEDS would loop: "},

		"a second source": {
			singleFeeds + "; link B/b FEEDS X/x", "clear Z/z; link A/a FEEDS X/x",
			relations.ErrSeveralSources, "changes[1]: FEEDS is single-source, and X/x would have several: A/a, B/b",
		},
		"two sources before their rule": {twoSources, "clear Z/z;" + singleFeeds, relations.ErrSeveralSources, "changes[1]: FEEDS is single-source, and X/x would have several: A/a, B/b"},
		"a second source with its rule": {"link B/b FEEDS X/x", "link A/a FEEDS X/x;" + singleFeeds, relations.ErrSeveralSources, "changes[0]: "},
		"a move with two sources":       {twoSources, `move X/x C/c {"relationType":"FEEDS"}`, relations.ErrSeveralSources, "changes[0]: X/x has 2 sources of type FEEDS: A/a, B/b; say"},
		"a move from elsewhere":         {"link A/a > X/x", `move X/x C/c {"fromType":"B"}`, relations.ErrConflict, "changes[0]: X/x cannot move from B, because"},

		"a passive name in use":    {"link A/a FED_BY B/b", "clear Z/z;" + fedBy, relations.ErrConflict, "changes[1]: FED_BY cannot be a passive name, because it is in use as a type: A/a FED_BY B/b"},
		"used, and then passive":   {"", "link A/a FED_BY B/b;" + fedBy, relations.ErrConflict, "changes[0]: FED_BY cannot be a passive name"},
		"ifDeclared":               {fedBy, `declare {"relationType":"FEEDS","ifDeclared":false}`, relations.ErrRevisionMismatch, "changes[0]: ifDeclared is false"},
		"a schema that is not one": {"", `declare {"assetType":"A","schema":{"type":7}}`, relations.ErrInvalid, "changes[0]: "},

		"a record against its schema": {needsN, "put A/a" + n1 + `; merge A/a {"properties":{"n":null}}`, relations.ErrSchemaViolation, "changes[1]: the record of A/a breaks the schema of A"},
		"the schema of a kept type":   {needsN + `; put B/b {"assetType":"A","properties":{"n":1}}`, `merge B/b {"properties":{"n":null}}`, relations.ErrSchemaViolation, "schema of A"},
		"a schema against its record": {"put A/a" + empty, "put A/a" + empty + ";" + needsN, relations.ErrConflict, "changes[1]: the record of A/a breaks"},

		"an old generation":      {`put A/a {"generation":5,"properties":{}}`, `clear A/a {"generation":4}`, relations.ErrOldGeneration, "is at generation 5, which is past 4"},
		"the same generation":    {"put A/a" + n1, `put A/a {"generation":0,"properties":{}}`, relations.ErrSameGeneration, "at generation 0 already"},
		"the last generation":    {`put A/a {"generation":9007199254740991,"properties":{}}`, "put A/a" + n1, relations.ErrConflict, "clear it to start again"},
		"a record that changed":  {"put A/a" + n1, `delete A/a {"ifRecordRevision":7}`, relations.ErrRevisionMismatch, "the record of A/a is at revision 1"},
		"a record that has gone": {"", `move A/a B/b {"ifRecordRevision":1}`, relations.ErrRevisionMismatch, "A/a has no record"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore()
			s.mustApply(t, parse(t, c.stored)...)
			_, err := s.apply(t, parse(t, c.batch)...)
			require.ErrorIs(t, err, c.code)
			assert.ErrorContains(t, err, c.message)
			assert.True(t, plan.IsRefusal(err))
		})
	}
}

func TestUnknownOpIsRefused(t *testing.T) {
	batch := relations.Batch{Changes: parse(t, "link A/a > B/b; polish A/a")}
	_, err := newStore().draft(new(plan.Memory)).Apply(t.Context(), batch, 1)
	require.ErrorIs(t, err, relations.ErrInvalid)
	assert.EqualError(t, err, `changes[1]: op "polish" is unknown`)
}

func TestLongLoopIsNamedInPart(t *testing.T) {
	s := newStore()
	s.mustApply(t, reference.Chain(300)...)
	_, err := s.apply(t, reference.Links("N/300 > N/0")...)
	require.ErrorContains(t, err, "containment would loop: N/300 > N/0 > N/1 > ")
	assert.ErrorContains(t, err, " > N/98 > and 202 more")
}

func TestLinkToALeafReadsNothingAbove(t *testing.T) {
	s := newStore()
	s.mustApply(t, reference.Chain(20)...)
	s.queries, s.linksRead = 0, 0
	s.mustApply(t, reference.Links("N/20 > LEAF/l")...)
	assert.Equal(t, [2]int{1, 0}, [2]int{s.queries, s.linksRead})
}

func TestLoopIsFoundThroughAnEarlierWritesLinkToALeaf(t *testing.T) {
	s := newStore()
	s.mustApply(t, reference.Chain(5)...)
	draft := s.draft(new(plan.Memory))
	_, err := draft.Apply(t.Context(), normalized(t, reference.Links("N/5 > LEAF/l")), 2)
	require.NoError(t, err)
	_, err = draft.Apply(t.Context(), normalized(t, reference.Links("LEAF/l > N/0")), 3)
	assert.ErrorIs(t, err, relations.ErrLoop)
}

func TestPreparedWritesNeedNoFurtherQuery(t *testing.T) {
	s := newStore()
	s.mustApply(t, parse(t, singleFeeds+";"+needsN+"; link A/a > B/b; link B/b > C/c; link D/d > E/e; put A/a"+n1)...)
	var batches [][]relations.Change
	for _, text := range []string{"link C/c > D/d", "link A/a > B/b" + n1, "link A/a FEEDS B/b", "merge A/a" + n2, "move E/e N/n", "delete B/b"} {
		batches = append(batches, normalized(t, parse(t, text)).Changes)
	}
	draft := s.draft(new(plan.Memory))
	s.queries = 0
	require.NoError(t, draft.Prepare(t.Context(), batches...))
	for i, changes := range batches {
		effect, err := draft.Apply(t.Context(), relations.Batch{Changes: changes}, int64(2+i))
		require.NoError(t, err)
		require.True(t, effect.Changed())
	}
	assert.Equal(t, 1, s.queries)
}
