package syntax_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

func parse(t *testing.T, text string) *syntax.Query {
	t.Helper()
	query, err := syntax.Parse(text)
	require.NoError(t, err, text)
	return query
}

func firstItem(query *syntax.Query) *syntax.Item {
	return query.Parts[0].Clauses[0].(*syntax.Projection).Items[0]
}

func parseExpr(t *testing.T, text string) syntax.Expr {
	t.Helper()
	return firstItem(parse(t, "RETURN "+text)).Expr
}

// grouped writes an expression with parentheses round each of its operations.
func grouped(e syntax.Expr) string {
	switch e := e.(type) {
	case *syntax.Binary:
		return "(" + grouped(e.Left) + " " + string(e.Operator) + " " + grouped(e.Right) + ")"
	case *syntax.Unary:
		return "(" + string(e.Operator) + " " + grouped(e.Operand) + ")"
	}
	return syntax.Format(e)
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"a OR b XOR c AND d":              "(a OR (b XOR (c AND d)))",
		"a and b xor c or d":              "(((a AND b) XOR c) OR d)",
		"NOT a = b AND NOT NOT c":         "((NOT (a = b)) AND (NOT (NOT c)))",
		"a = b IN c":                      "(a = (b IN c))",
		"a + b IN c + d":                  "((a + b) IN (c + d))",
		"a - b is not null = c IS NULL":   "((IS NOT NULL (a - b)) = (IS NULL c))",
		"a starts with b + c ENDS WITH d": "((a STARTS WITH (b + c)) ENDS WITH d)",
		"a =~ b + c <> d CONTAINS e":      "((a =~ (b + c)) <> (d CONTAINS e))",
		"a - b - c * d % e / f":           "((a - b) - (((c * d) % e) / f))",
		"a * b ^ c ^ d":                   "(a * ((b ^ c) ^ d))",
		"-a ^ -b.c[0]":                    "((- a) ^ (- b.c[0]))",
		"-2 ^ 2 - -+a":                    "((-2 ^ 2) - (- (+ a)))",
		"a<-1":                            "(a < -1)",
		"a < b + 1 <= c = d OR e":         "((((a < (b + 1)) AND ((b + 1) <= c)) AND (c = d)) OR e)",
		"NOT a < b < c":                   "(NOT ((a < b) AND (b < c)))",
		"(a < b) < c":                     "((a < b) < c)",
	} {
		assert.Equal(t, want, grouped(parseExpr(t, text)), text)
	}
}

func TestChainedComparisonsShareNoNode(t *testing.T) {
	chain := parseExpr(t, "1 < f(x) < 3").(*syntax.Binary)
	assert.NotSame(t, chain.Left.(*syntax.Binary).Right, chain.Right.(*syntax.Binary).Left)
}

func TestLiterals(t *testing.T) {
	for text, want := range map[string]value.Value{
		"nULL": value.Null(), "True": value.Bool(true), "false": value.Bool(false),
		"0": value.Int(0), "0xfE": value.Int(254), "-0o17": value.Int(-15),
		"9223372036854775807": value.Int(math.MaxInt64), "- 9223372036854775808": value.Int(math.MinInt64),
		"2.50": value.Float(2.5), ".5": value.Float(0.5), "1e3": value.Float(1000), "-25.0E-2": value.Float(-0.25), "1e-999": value.Float(0),
		`''`: value.String(""), `"it's"`: value.String("it's"), `'it\'s \"so\"'`: value.String(`it's "so"`), `'a\\'`: value.String(`a\`),
		`'\t\n\r\b\f\T'`: value.String("\t\n\r\b\f\t"), "'two\nlines // /*'": value.String("two\nlines // /*"),
		`'\u00fc\u00DFa'`: value.String("üßa"), `'\ud83d\ude00 \U0001F600'`: value.String("😀 😀"),
	} {
		assert.True(t, syntax.Equal(&syntax.Literal{Value: want}, parseExpr(t, text)), text)
	}
}

func TestLookalikesAreToldApart(t *testing.T) {
	for text, want := range map[string]syntax.Expr{
		"(a)--(b)":                 &syntax.Subquery{},
		"(a)<-[r]-({k: (1)})":      &syntax.Subquery{},
		"(:A|B $p)-[*]->()":        &syntax.Subquery{},
		"(a)--(1)":                 &syntax.Binary{},
		"(a)<-(b)":                 &syntax.Binary{},
		"(a)-[1][0]":               &syntax.Binary{},
		"(a.k)--(b)":               &syntax.Binary{},
		"0x1e-1":                   &syntax.Binary{},
		"(a:A)":                    &syntax.HasLabels{},
		"a[1..2]":                  &syntax.Slice{},
		"[x IN xs]":                &syntax.Comprehension{},
		"[x IN f(a, b)]":           &syntax.Comprehension{},
		"[x IN xs, 2]":             &syntax.List{},
		"[null IN xs]":             &syntax.List{},
		"[p = (a)]":                &syntax.List{},
		"[p = (a)-->(b) | [p, a]]": &syntax.Subquery{},
		"a.b(c)":                   &syntax.Call{},
		"count":                    &syntax.Variable{},
		"exists.all":               &syntax.Property{},
	} {
		assert.IsType(t, want, parseExpr(t, text), text)
	}
}

// wellFormed maps queries to how they are written back. Between them they have every kind of node.
var wellFormed = map[string]string{
	"match (n) return n;":                                 "MATCH (n) RETURN n",
	"\ufeff// a\nRETURN /* b */ 1 // c":                   "RETURN 1",
	"optional match (a:A:B{k:1}),(:C|:D|E) return *, a.k": "OPTIONAL MATCH (a:A:B {k: 1}), (:C|D|E) RETURN *, a.k",

	"MATCH p=((a)<-[]-()<-->()- ->($m)) RETURN p":                        "MATCH p = (a)<--()--()-->($m) RETURN p",
	"MATCH ()-[r:A|:B*{k:1}]->()-[*2]-()-[*..3]-() RETURN r":             "MATCH ()-[r:A|B* {k: 1}]->()-[*2]-()-[*1..3]-() RETURN r",
	"MATCH ()-[*0..]-()-[*..]-()-[*2..99999999999]-() RETURN 1":          "MATCH ()-[*0..]-()-[*]-()-[*2..]-() RETURN 1",
	"MATCH p = SHORTESTPATH((a)--()), allshortestpaths(()--()) RETURN p": "MATCH p = shortestPath((a)--()), allShortestPaths(()--()) RETURN p",

	"unwind $0 as x with distinct x as y order by y descending, x asc skip 1 limit $n where y return y": "UNWIND $0 AS x WITH DISTINCT x AS y ORDER BY y DESC, x SKIP 1 LIMIT $n WHERE y RETURN y",

	"return 1 union return 2 union return 3": "RETURN 1 UNION RETURN 2 UNION RETURN 3",
	"return 1 union all return 2":            "RETURN 1 UNION ALL RETURN 2",

	"MATCH (end:Match {null: 1})-[order:CONTAINS]->(limit) RETURN end.in AS desc ORDER BY desc DESC": "MATCH (end:Match {null: 1})-[order:CONTAINS]->(limit) RETURN end.in AS desc ORDER BY desc DESC",

	"RETURN `a b`.`c``d`, `in`, `größe`, $`x y`, {`1`: 2}": "RETURN `a b`.`c``d`, `in`, größe, $`x y`, {`1`: 2}",
	"RETURN 2e0, 1e21, \"'\\u001b\\\\\", - (1), (-1).k":    `RETURN 2.0, 1e+21, '\'\u001b\\', -(1), (-1).k`,
	"RETURN ((a+b))*(c), a-(b-c), (NOT a) IS NULL":         "RETURN (a + b) * c, a - (b - c), (NOT a) IS NULL",
	"RETURN a[0][..1][2..][..], (a:A):B, [(a IN b)]":       "RETURN a[0][..1][2..][..], (a:A):B, [(a IN b)]",
	"RETURN Count( * ), point.Distance(a,b),f(distinct a)": "RETURN Count(*), point.Distance(a, b), f(DISTINCT a)",

	"RETURN case a when 1 then 2 when 3 then 4 end, case when a then 1 else 2 end": "RETURN CASE a WHEN 1 THEN 2 WHEN 3 THEN 4 END, CASE WHEN a THEN 1 ELSE 2 END",
	"RETURN NONE(x in a where x), REDUCE(s=0,x in a|s+x)":                          "RETURN none(x IN a WHERE x), reduce(s = 0, x IN a | s + x)",
	`RETURN TRUE, '\U000e0001', [(a IN b IS NULL)], [-a], a IN [(a)]`:              `RETURN true, '\U000e0001', [(a IN b IS NULL)], [-a], a IN [a]`,
	"RETURN filter(x IN a WHERE x), extract(x IN a | 1)":                           "RETURN [x IN a WHERE x], [x IN a | 1]",
	"RETURN exists{(a),(b) where a}, count{match (a) return a}":                    "RETURN EXISTS { MATCH (a), (b) WHERE a }, COUNT { MATCH (a) RETURN a }",
	"RETURN NOT (a)-->(), [p=(a)-->(b) where b:B|b]":                               "RETURN NOT (a)-->(), [p = (a)-->(b) WHERE b:B | b]",

	"RETURN [x IN a WHERE x:A|B], [x IN a WHERE x:A|x], [x IN a WHERE x:A|B|f(x:C|x)]": "RETURN [x IN a WHERE x:A|B], [x IN a WHERE x:A | x], [x IN a WHERE x:A|B | f(x:C|x)]",
}

func TestQueriesAreWrittenBack(t *testing.T) {
	for text, want := range wellFormed {
		query := parse(t, text)
		assert.Equal(t, want, syntax.Format(query))
		assert.True(t, syntax.Equal(&syntax.Subquery{Query: query}, &syntax.Subquery{Query: parse(t, want)}), text)
	}
}

func TestColumnsAreNamedByTheirText(t *testing.T) {
	for text, want := range map[string]string{
		"n.a  +1 // c": "n.a  +1", "( n )": "( n )", "cOunt( * )": "cOunt( * )", "`a b`": "a b", "1 AS `a b`": "a b",
	} {
		assert.Equal(t, want, firstItem(parse(t, "RETURN "+text)).Name)
	}
}

func TestSpansCoverTheirText(t *testing.T) {
	const text = "MATCH (a)<-[r]-(:B) WHERE (a.k + 1) * -2 IS NULL RETURN f( a ) AS b "
	var got []string
	syntax.Inspect(parse(t, text), func(node any) bool {
		at := node.(interface{ At() syntax.Span }).At()
		got = append(got, text[at.Start:at.End])
		return true
	})
	assert.Equal(t, []string{
		strings.TrimSpace(text), strings.TrimSpace(text),
		"MATCH (a)<-[r]-(:B) WHERE (a.k + 1) * -2 IS NULL", "(a)<-[r]-(:B)", "(a)", "a", "<-[r]-", "r", "(:B)",
		"(a.k + 1) * -2 IS NULL", "(a.k + 1) * -2", "a.k + 1", "a.k", "a", "1", "-2",
		"RETURN f( a ) AS b", "f( a ) AS b", "f( a )", "a",
	}, got)
}
