package check_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/check"
	"github.com/armp/armp/internal/model/query/syntax"
)

func checked(t *testing.T, text string) (*syntax.Query, check.Info) {
	t.Helper()
	query, err := syntax.Parse(text)
	require.NoError(t, err, text)
	info, err := check.Query(query)
	require.NoError(t, err, text)
	return query, info
}

// withSlots writes a checked query with the slot after each variable and item, and with what each projection groups by and aggregates.
func withSlots(query *syntax.Query) string {
	var groupings []string
	describe := func(items []*syntax.Item) (texts []string) {
		for _, item := range items {
			texts = append(texts, syntax.Format(item))
		}
		return texts
	}
	var projections []*syntax.Projection
	syntax.Inspect(query, func(node any) bool {
		switch node := node.(type) {
		case *syntax.Variable:
			node.Name, node.Replaces = fmt.Sprintf("_%d", node.Slot), nil
		case *syntax.Item:
			node.Name, node.Aliased = fmt.Sprintf("_%d", node.Slot), true
		case *syntax.Projection:
			projections = append(projections, node)
		}
		return true
	})
	for _, p := range projections {
		if len(p.Aggregates) > 0 {
			groupings = append(groupings, fmt.Sprintf("; keys %v, aggregates %v", describe(p.Keys), describe(p.Aggregates)))
		}
	}
	return syntax.Format(query) + strings.Join(groupings, "")
}

// slotted maps queries to what withSlots makes of them.
var slotted = map[string]string{
	"MATCH p = (a {k: b.k})-->(b), (a) RETURN p":        "MATCH _4 = (_1 {k: _3.k})-[_2]->(_3), (_1) RETURN _4 AS _5",
	"MATCH (b), (a) WITH *, 1 AS b RETURN *":            "MATCH (_1), (_2) WITH *, _2 AS _3, 1 AS _4 RETURN *, _3 AS _5, _4 AS _6",
	"MATCH (a), (b) WITH b AS a WHERE a = b RETURN a":   "MATCH (_1), (_2) WITH _2 AS _3 WHERE _3 = _2 RETURN _3 AS _4",
	"UNWIND $l AS x RETURN [x IN x | x], x":             "UNWIND $l AS _1 RETURN [_2 IN _1 | _2] AS _3, _1 AS _4",
	"RETURN 1 AS a, 2 AS b UNION RETURN 3 AS b, 4 AS a": "RETURN 1 AS _1, 2 AS _2 UNION RETURN 4 AS _4, 3 AS _3",
	"MATCH (a) RETURN exists(a.k), exists((a)--())":     "MATCH (_1) RETURN _1.k IS NOT NULL AS _2, (_1)-[_3]-(_4) AS _5",

	"MATCH (a:Room:`Kühl raum`:会議室)-[:isIn]-() WHERE a:x|y RETURN a.Name": "MATCH (_1:ROOM:KUHL_RAUM:会議室)-[_2:ISIN]-(_3) WHERE _1:X|Y RETURN _1.Name AS _4",

	"MATCH (a) RETURN DISTINCT a.k + 1 ORDER BY -(a.k + 1)":             "MATCH (_1) RETURN DISTINCT _1.k + 1 AS _2 ORDER BY -_2",
	"MATCH (a), (b) RETURN DISTINCT a, a.k + b.k ORDER BY a.k + b.k, a": "MATCH (_1), (_2) RETURN DISTINCT _1 AS _3, _1.k + _2.k AS _4 ORDER BY _4, _3",
	"MATCH (a) RETURN DISTINCT [x IN a.k | x] ORDER BY [x IN a.k | x]":  "MATCH (_1) RETURN DISTINCT [_2 IN _1.k | _2] AS _3 ORDER BY _3",
	"MATCH (a) RETURN DISTINCT COUNT { (a) } ORDER BY COUNT { (a) }":    "MATCH (_1) RETURN DISTINCT COUNT { MATCH (_1) } AS _2 ORDER BY _2",
	"RETURN DISTINCT 5, rand() ORDER BY rand() + 5":                     "RETURN DISTINCT 5 AS _1, rand() AS _2 ORDER BY rand() + 5",

	"MATCH (a) RETURN DISTINCT a.k, a.k + count(*) / count(*) ORDER BY COUNT(*), a.k": "MATCH (_1) RETURN _5 AS _2, _5 + _3 / _3 AS _4 ORDER BY _3, _5" +
		"; keys [_1.k AS _5], aggregates [count(*) AS _3]",
	"UNWIND $l AS x RETURN sum(x) AS x ORDER BY sum(x), x": "UNWIND $l AS _1 RETURN _2 AS _3 ORDER BY _2, _3" +
		"; keys [], aggregates [sum(_1) AS _2]",
	"MATCH (a) RETURN [x IN collect(a) | x.k]": "MATCH (_1) RETURN [_3 IN _2 | _3.k] AS _4" +
		"; keys [], aggregates [collect(_1) AS _2]",
	"MATCH (a) RETURN a, count(*) + COUNT { (a) }": "MATCH (_1) RETURN _5 AS _2, _3 + COUNT { MATCH (_5) } AS _4" +
		"; keys [_1 AS _5], aggregates [count(*) AS _3]",
	"MATCH (a) RETURN COUNT { MATCH (b) RETURN count(b) + a.k }": "MATCH (_1) RETURN COUNT { MATCH (_2) RETURN _3 + _1.k AS _4 } AS _5" +
		"; keys [], aggregates [count(_2) AS _3]",
}

func TestSlots(t *testing.T) {
	for text, want := range slotted {
		query, _ := checked(t, text)
		assert.Equal(t, want, withSlots(query), text)
	}
}

func TestAGroupedQueryIsStillWrittenAsItWas(t *testing.T) {
	const text = "MATCH (a) RETURN a, a.k + 1, -sum(a.k) ORDER BY (a.k + 1) * 2, sum(a.k)"
	query, _ := checked(t, text)
	assert.Equal(t, text, syntax.Format(query))
}

func TestImports(t *testing.T) {
	for text, want := range map[string][][]syntax.Slot{
		"MATCH (a), (b), (c) WHERE (c)--(a)--(c) RETURN b":             {{1, 3}},
		"MATCH (a) RETURN COUNT { (b) }":                               {{}},
		"MATCH (a) RETURN COUNT { (b) WHERE (b)--(a) }":                {{1}, {1, 2}},
		"MATCH (a) RETURN COUNT { WITH 1 AS b WITH b WHERE a.k = b }":  {{1}},
		"MATCH (a) RETURN COUNT { WITH 1 AS a RETURN a }":              {{}},
		"MATCH (a) RETURN [x IN a.k | [(b) --() | x]]":                 {{2}},
		"MATCH (a) RETURN a, count(*) + COUNT { (b) WHERE (b)--(a) }":  {{7}, {4, 7}},
		"MATCH (a) WITH DISTINCT a WHERE (a)--() RETURN COUNT { (a) }": {{2}, {2}},
	} {
		query, _ := checked(t, text)
		var got [][]syntax.Slot
		syntax.Inspect(query, func(node any) bool {
			if subquery, ok := node.(*syntax.Subquery); ok {
				got = append(got, append([]syntax.Slot{}, subquery.Imports...))
			}
			return true
		})
		assert.Equal(t, want, got, text)
	}
}

func TestInfo(t *testing.T) {
	_, info := checked(t, "MATCH (z {k: $b}), (y) WHERE z.k IN [$a, $b] RETURN *, z.k, 1 AS one LIMIT $c")
	assert.Equal(t, check.Info{
		Columns: []string{"y", "z", "z.k", "one"},
		Slots:   6,
		Parameters: []*syntax.Parameter{
			{Span: syntax.Span{Start: 13, End: 15}, Name: "b"},
			{Span: syntax.Span{Start: 37, End: 39}, Name: "a"},
			{Span: syntax.Span{Start: 75, End: 77}, Name: "c"},
		},
	}, info)

	for text, want := range map[string][2]bool{
		"RETURN date('2020-01-01')":          {false, false},
		"RETURN date(), abs(1)":              {true, false},
		"RETURN COUNT { RETURN datetime() }": {true, false},
		"RETURN rand(), abs(1)":              {false, true},
	} {
		_, info := checked(t, text)
		assert.Equal(t, want, [2]bool{info.UsesClock, info.UsesRandom}, text)
	}
}

// sound has queries that look like some of the refused ones, but may run.
var sound = []string{
	"WITH null AS a OPTIONAL MATCH (a)-->(b) RETURN a.k, a[0], NOT a, -a, a + 1, 1 IN a, [x IN a | x.k], labels(a)",
	"MATCH (a) WITH collect(a) AS nodes UNWIND nodes AS b MATCH (b) RETURN b",
	"MATCH ()-[r*]-() WITH r MATCH ()-[r*]-() RETURN [x IN r | type(x)], type(r[0]), r[1..]",
	"MATCH ()-[r]-() MATCH ()-[r]-() WHERE ()-[r]->() RETURN r:A, r['k']",
	"MATCH (a) UNWIND [a, 1] AS b MATCH (b) RETURN b + 1",
	"MATCH (a) UNWIND a AS b RETURN b.k",
	"UNWIND [[{k: 1}]] AS a UNWIND a AS b RETURN b.k",
	"UNWIND [] AS a RETURN a.k, a % 2",
	"UNWIND [1] + [{k: 1}] AS a RETURN a.k",
	"WITH CASE WHEN $c THEN 1 ELSE {k: 1} END AS a RETURN a.k, a % 2",
	"RETURN reduce(a = 1, x IN [1] | {k: a.k}).k",
	"RETURN date().year, -duration('P1D'), (date() + duration('P1D')).day",
	"MATCH (a) RETURN CASE WHEN (a)--() THEN 1 END, NOT (a)--(), true AND (a)--()",
	"MATCH (a) WITH (a) RETURN a",
	"MATCH () WITH * RETURN 1",
	"MATCH (a) WHERE EXISTS { MATCH (a) RETURN * } RETURN a",
	"RETURN 1 SKIP size([x IN [1] | x]) LIMIT 0",
	"RETURN 1 AS a UNION MATCH (a) RETURN a",
}

func TestSoundQueriesPass(t *testing.T) {
	for _, text := range sound {
		query, info := checked(t, text)
		requireWellSlotted(t, query, info)
	}
}

func BenchmarkParseAndCheck(b *testing.B) {
	const text = `MATCH (:BUILDING {entityId: 'hq'})-[:CONTAINS*]->(r:ROOM) WHERE NOT (r)-[:CONTAINS]->(:CO2_SENSOR)
		RETURN r.name, inherited(r, 'timeZone') ORDER BY r.name`
	b.ReportAllocs()
	for b.Loop() {
		query, err := syntax.Parse(text)
		require.NoError(b, err)
		_, err = check.Query(query)
		require.NoError(b, err)
	}
}
