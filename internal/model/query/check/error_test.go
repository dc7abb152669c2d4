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

// unsound has queries with their faults between « and », and parts of the messages.
var unsound = map[string]string{
	"MATCH (r) RETURN «name»":                     "name is not defined; a property is written after its variable",
	"MATCH (room) RETURN «rom»":                   "rom is not defined; did you mean room?",
	"MATCH (a), (b) WITH a RETURN «b»":            "b is not in scope here",
	"RETURN [x IN [1] | x], «x»":                  "x is not in scope here",
	"RETURN COUNT { (a) }, «a»":                   "a is not in scope here",
	"MATCH (a) RETURN a UNION RETURN «a»":         "a is not in scope here",
	"RETURN 1 AS a, «a» AS b":                     "the variable a",
	"MATCH (a) WHERE (a)-->(«b») RETURN a":        "write EXISTS { pattern }",
	"MATCH (a) UNWIND [] AS «a» RETURN a":         "a is already defined",
	"MATCH «a» = (a) RETURN a":                    "a is already defined",
	"RETURN reduce(x = 0, «x» IN [] | x)":         "already the accumulator",
	"MATCH (a)-[«a»]-() RETURN a":                 "a is already a node, so it cannot be a relationship",
	"MATCH ()-[r*]-() MATCH ()-[«r»]-() RETURN r": "r is already a list",
	"MATCH ()-[r]-() MATCH ()-[«r»*]-() RETURN r": "cannot be a list of relationships",
	"UNWIND [1, 2] AS a MATCH («a») RETURN a":     "a is already an integer",
	"MATCH ()-[r]-(), ()-[«r»]-() RETURN r":       "r stands twice",
	"MATCH (a «$m») RETURN a":                     "{name: $m.name}",
	"MATCH «shortestPath(()--()--())» RETURN 1":   "one relationship",
	"MATCH (a) RETURN size(«(a)--()»)":            "COUNT { pattern }",
	"MATCH () «RETURN *»":                         "no variables",
	"MATCH (a) WITH «a.k» RETURN 1":               "as in a.k AS x",
	"RETURN 1 AS a, «2 AS a»":                     "two columns are named a",
	"RETURN 1 AS a UNION «RETURN 1 AS b»":         "the first has (a) and this one (b)",
	"RETURN 1 AS a UNION «RETURN 1 AS a, 2 AS b»": "the same columns",
	"MATCH (a) RETURN a.k ORDER BY «1»":           "not a column's number",
	"MATCH (a) RETURN a LIMIT «a».k":              "LIMIT cannot depend on a variable",
	"RETURN 1 SKIP «COUNT { () }»":                "SKIP cannot depend on a subquery",
	"RETURN 1 SKIP «-1»":                          "not negative",
	"RETURN 1 LIMIT «null»":                       "not negative",
	"RETURN 1 LIMIT «'1'»":                        "LIMIT needs an integer, but '1' is a string",

	"MATCH ()-[r*]-() MATCH shortestPath(()-[«r»*]-()) RETURN r": "r is already defined",

	"MATCH (a) WHERE «count(a)» > 1 RETURN a":          "cannot be used in WHERE",
	"WITH count(*) AS n WHERE «count(*)» > 1 RETURN n": "cannot be used in WHERE",
	"MATCH ({k: «max(1)»}) RETURN 1":                   "in a pattern",
	"UNWIND «collect(1)» AS a RETURN a":                "in UNWIND",
	"RETURN sum(«count(*)»)":                           "inside another",
	"RETURN sum(1 + «rand()»)":                         "inside an aggregate",
	"RETURN [x IN [1] | «sum(x)»]":                     "for each item of a list",
	"RETURN [(a)--() | «count(a)»]":                    "for each match of a pattern",
	"MATCH (a) RETURN a ORDER BY «count(*)»":           "not aggregated",
	"MATCH (a) RETURN count(*) ORDER BY «max(a.k)»":    "add max(a.k) to that",
	"MATCH (a) RETURN DISTINCT a ORDER BY «count(*)»":  "add count(*) to that",
	"MATCH (a) RETURN a.j, «a».k + count(*)":           "a may differ among the rows of a group",
	"MATCH (a) RETURN -a.k, -«a».k + count(*)":         "a may differ",
	"MATCH (a) RETURN count(*) + COUNT { («a») }":      "a may differ",
	"MATCH (a) RETURN a.j, count(*) ORDER BY «a».k":    "after an aggregate",
	"MATCH (a) RETURN DISTINCT a.j ORDER BY «a».k":     "after DISTINCT",

	"MATCH (a) RETURN DISTINCT COUNT { WITH max(a) AS x, min(a) AS y WHERE x } ORDER BY COUNT { WITH max(«a») AS x, min(a) AS y WHERE y }": "after DISTINCT",
	"MATCH (a) RETURN DISTINCT COUNT { RETURN max(a), min(a) ORDER BY max(a) } ORDER BY COUNT { RETURN max(«a»), min(a) ORDER BY min(a) }": "after DISTINCT",

	"MATCH (a) WITH DISTINCT a.j AS j WHERE «a».k RETURN j":                   "after DISTINCT",
	"MATCH (a), (b) RETURN DISTINCT [x IN a.k | a] ORDER BY [x IN «b».k | a]": "after DISTINCT",

	"RETURN «toUper('a')»":                "toUpper",
	"RETURN «abs(1, 2)»":                  "abs",
	"RETURN abs(«'a'»)":                   "a string",
	"RETURN «abs(DISTINCT 1)»":            "only for aggregates",
	"MATCH (a) WHERE «a» RETURN a":        "WHERE needs a boolean, but a is a node",
	"RETURN true OR «1 + 1»":              "OR needs a boolean, but 1 + 1 is an integer",
	"RETURN NOT «[]»":                     "NOT needs a boolean",
	"RETURN CASE WHEN «1» THEN 1 END":     "WHEN needs a boolean",
	"RETURN -«'a'»":                       "a sign needs a number or a duration",
	"RETURN 'a' IN («'a'»)":               "IN needs a list, such as ['a']",
	"RETURN [x IN ['a', null] | «x * 2»]": "the operator * does not work on a string and an integer",
	"RETURN all(x IN «1» WHERE true)":     "all() needs a list",
	"MATCH p = () RETURN «p.k»":           "p is a path, which has no properties",
	"MATCH ()-[r*]-() RETURN «r.k»":       "write [x IN r | x.k]",
	"RETURN «[1][0].k»":                   "is an integer",
	"RETURN «'a'»[0]":                     "an index needs",
	"RETURN [1][«'a'»]":                   "a list's index needs an integer",
	"RETURN {}[«0»]":                      "a look-up by key needs a string",
	"RETURN [1][..«1.5»]":                 "a slice's bound needs an integer",
	"RETURN «{}»:A":                       "a test of labels needs a node or a relationship",
}

var withoutMarks = strings.NewReplacer("«", "", "»", "")

func checkText(t *testing.T, text string) error {
	t.Helper()
	query, err := syntax.Parse(text)
	require.NoError(t, err, text)
	_, err = check.Query(query)
	return err
}

func TestFaultsAreMarkedAndExplained(t *testing.T) {
	for marked, want := range unsound {
		text := withoutMarks.Replace(marked)
		var fault *syntax.Error
		if assert.ErrorAs(t, checkText(t, text), &fault, marked) {
			assert.Equal(t, marked, text[:fault.Start]+"«"+text[fault.Start:fault.End]+"»"+text[fault.End:])
			assert.Contains(t, fault.Message, want, marked)
		}
	}
}

func TestAMessageQuotesOnlyTheStartOfALongExpression(t *testing.T) {
	err := checkText(t, "RETURN NOT '"+strings.Repeat("é", 1000)+"'")
	assert.EqualError(t, err, "NOT needs a boolean, but '"+strings.Repeat("é", 59)+"... is a string")
}

func TestLimits(t *testing.T) {
	columns := func(n int, format string) string {
		items := make([]string, n)
		for i := range items {
			items[i] = fmt.Sprintf(format, i)
		}
		return strings.Join(items, ", ")
	}
	wide := "WITH " + columns(64, "1 AS a%d")
	require.NoError(t, checkText(t, wide+strings.Repeat(" WITH *", 62)+" RETURN *"))
	require.ErrorContains(t, checkText(t, wide+strings.Repeat(" WITH *", 63)+" RETURN *"), "more than 4096 variables")

	require.NoError(t, checkText(t, "MATCH (a) RETURN "+columns(300, "a.key%d, a.key%[1]d + sum(a.value%[1]d)")))
	sums := columns(1000, "sum(a.k%d"+strings.Repeat(".k", 50)+")")
	require.ErrorContains(t, checkText(t, "MATCH (a) RETURN "+sums), "too many columns and aggregates")
}
