package syntax_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/query/syntax"
)

// everyPlace has the variable v in each place that can hold an expression or a variable.
const everyPlace = "[v, {k: v}, v.k, v[v], v[v..v], v:A, -v, v + v, f(v), CASE v WHEN v THEN v ELSE v END, " +
	"[v IN v WHERE v | v], all(v IN v WHERE v), reduce(v = v, v IN v | v), " +
	"COUNT { MATCH v = (v {k: v})-[v {k: v}]-(v) WHERE v UNWIND v AS v WITH v ORDER BY v SKIP v LIMIT v WHERE v RETURN v UNION RETURN v }]"

func TestInspectVisitsEveryPlace(t *testing.T) {
	count := func(descend func(node any) bool) (variables int) {
		syntax.Inspect(parseExpr(t, everyPlace), func(node any) bool {
			if _, ok := node.(*syntax.Variable); ok {
				variables++
			}
			return descend(node)
		})
		return variables
	}
	assert.Equal(t, strings.Count(everyPlace, "v"), count(func(any) bool { return true }))

	outside, _, _ := strings.Cut(everyPlace, "COUNT")
	assert.Equal(t, strings.Count(outside, "v"), count(func(node any) bool {
		_, isSubquery := node.(*syntax.Subquery)
		return !isSubquery
	}))
}

func TestRewriteChangesEveryPlaceOfACopy(t *testing.T) {
	original := parseExpr(t, everyPlace)
	rewritten := syntax.Rewrite(original, func(e syntax.Expr) syntax.Expr {
		if _, ok := e.(*syntax.Variable); ok {
			return &syntax.Variable{Name: "w"}
		}
		return nil
	})
	assert.Equal(t, strings.ReplaceAll(everyPlace, "v", "w"), syntax.Format(rewritten))
	assert.Equal(t, everyPlace, syntax.Format(original))
}

func TestRewriteKeepsTheMapOfAPattern(t *testing.T) {
	rewritten := syntax.Rewrite(parseExpr(t, "({a: {b: 1}})--()"), func(e syntax.Expr) syntax.Expr {
		if _, ok := e.(*syntax.Map); ok {
			return &syntax.Variable{Name: "m"}
		}
		return nil
	})
	assert.Equal(t, "({a: m})--()", syntax.Format(rewritten))
}

func TestEqualSeesEveryDifference(t *testing.T) {
	texts := []string{
		"null", "true", "false", "1", "2", "1.0", "0.0", "-0.0", "'1'", "'2'", "a", "b", "$a", "$b",
		"[]", "[a]", "[a, a]", "{a: a}", "{b: a}", "a.a", "a.b", "a[b]", "a[b..]", "a[..b]", "a:A", "a:A:B", "a:A|B",
		"-a", "+a", "a + b", "a - b", "b + a", "f(a)", "g(a)", "f(DISTINCT a)",
		"CASE a WHEN a THEN a END", "CASE WHEN a THEN a ELSE a END",
		"[x IN a WHERE x]", "[x IN a | x]", "all(x IN a WHERE x)", "any(x IN a WHERE x)",
		"()--()", "()-->()", "(a)--()", "()--(a)", "(:A:B)--()", "(:A|B)--()", "(:A)--()", "()-[:A]-()", "()-[*]-()", "()-[*2]-()",
		"COUNT { ()--() }", "COUNT { shortestPath(()--()) }", "COUNT { OPTIONAL MATCH ()--() }",
		"COUNT { WITH a }", "COUNT { RETURN a }", "COUNT { RETURN a AS b }", "COUNT { RETURN DISTINCT a }", "COUNT { RETURN *, a }",
		"COUNT { RETURN a SKIP a }", "COUNT { RETURN a LIMIT a }", "COUNT { RETURN a ORDER BY a }", "COUNT { RETURN a ORDER BY a DESC }",
		"COUNT { RETURN a UNION RETURN a }", "COUNT { RETURN a UNION ALL RETURN a }",
	}
	for _, a := range texts {
		for _, b := range texts {
			assert.Equal(t, a == b, syntax.Equal(parseExpr(t, a), parseExpr(t, " ( "+b+" )")), "%s and %s", a, b)
		}
	}
}
