package syntax_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/syntax"
)

// malformed has queries with their faults between « and », and parts of the messages.
var malformed = map[string]string{
	"«»":                                     "expected MATCH, OPTIONAL MATCH, UNWIND, WITH or RETURN, but found the end of the query",
	"MATCH (n)«» \n":                         `expected a relationship, ",", WHERE, MATCH, OPTIONAL MATCH, UNWIND, WITH or RETURN, but found the end`,
	"MATCH (n «RETURN» n":                    `expected ":", "{" or ")", but found "RETURN"`,
	"MATCH «n» RETURN n":                     "expected a node in parentheses",
	"MATCH (n) WHERE «RETURN» n":             "expected an expression",
	"MATCH (n) RETURN n, «ORDER» BY n":       "expected an expression",
	"MATCH (n) RETURN n, «LIMIT» 1":          "expected an expression",
	"MATCH (n) RETURN n ORDER «n»":           "expected BY",
	"MATCH («in») RETURN 1":                  "write `in`",
	"RETURN 1 «MATCH» (n)":                   "UNION or the end of the query",
	"RETURN 1; «RETURN» 2":                   "only one query",
	"RETURN count(«)»":                       `expected "*" or an expression`,
	"RETURN [1, «]»":                         "expected an expression",
	"RETURN a = «NOT» b":                     "need parentheses",
	"RETURN a IS «true»":                     "expected NOT or NULL",
	"RETURN CASE WHEN a THEN 1«»":            "WHEN, ELSE or END",
	"RETURN any(x IN a«)»":                   "or WHERE",
	"RETURN a:A:B«|»C":                       "both : and |",
	"MATCH (a:A|B«:»C) RETURN a":             "both : and |",
	"RETURN EXISTS { «}»":                    "expected a pattern, MATCH",
	"RETURN «shortestPath»((a)--(b))":        "MATCH p = shortestPath(",
	"MATCH ()-[*..«$n»]-() RETURN 1":         "cannot be a parameter",
	"MATCH ()-[*«1.5»]-() RETURN 1":          "whole number",
	"MATCH ()-[*«-»1]-() RETURN 1":           "expected a whole number",
	"MATCH (a) WHERE (a)-[:A«-»>() RETURN a": `or "]"`,

	"RETURN 1 UNION RETURN 2 «UNION ALL» RETURN 3": "both UNION and UNION ALL",
	"RETURN COUNT { MATCH (a) «UNION» RETURN 1 }":  "expected RETURN before UNION",

	"RETURN «9223372036854775808»": "64 bits",
	"RETURN «-0x8000000000000001»": "64 bits",
	"RETURN «2e308»":               "too large",
	"RETURN «12h»":                 "12h is not a number",
	"RETURN «1_000»":               "not a number",
	"RETURN 2020-«01»-31":          "date('2020-01-31')",
	`RETURN «'a\'»`:                "no closing '",
	"RETURN «`a``»":                "no closing backtick",
	"RETURN «``»":                  "cannot be empty",
	"RETURN «/*»/ 1":               "no closing */",
	"RETURN «$» a":                 "parameter's name",
	`RETURN 'é\n«\d»+'`:            `written \\`,
	`RETURN '«\u»12'`:              "4 hexadecimal digits",
	`RETURN '«\ud83d»\u0041'`:      "not a character",
	`RETURN '«\Uffffffff»'`:        "not a character",
	"RETURN '«\xff»'":              "not valid UTF-8",
	"RETURN `«\x00»`":              "NUL",
	"RETURN «‘»a’":                 "straight quotes",
	"MATCH (r:ROOM«/»hq) RETURN r": "one entity is written (e:ROOM {entityId:",
	"MATCH (a)«—»>(b)":             "plain hyphen",
	"«'RETURN 1'»":                 "should not be in quotes",
	"RETURN «?»":                   "$name",

	"«CREATE» (n)":                     "CREATE writes, and a query can only read",
	"MATCH (n) «set» n.a = 1":          "SET writes",
	"MATCH (n) WITH n «DETACH» DELETE": "DETACH writes",
	"RETURN EXISTS { MATCH (n) «SET»":  "SET writes",
	"«CALL» db.labels()":               "no procedures",
	"«SELECT» * FROM rooms":            "MATCH (r:ROOM) RETURN r.name",
	"RETURN a, count(*) «GROUP» BY a":  "GROUP BY is not needed",
	"RETURN a LIMIT 1 «OFFSET» 2":      "written SKIP",
	"RETURN a «WHERE» a > 1":           "compute it in a WITH",
	"UNWIND a AS b «WHERE» b RETURN b": "WITH *",
	"MATCH (n «WHERE» n.a) RETURN n":   "follows the whole pattern",
	"RETURN a «!=» 1":                  "written <>",
	"RETURN a «like» 'b%'":             "STARTS WITH",
	"RETURN a «NOT» IN b":              "NOT x IN",
	"RETURN a IN (1«,» 2)":             "square brackets",
	"RETURN «!»a":                      "write NOT",
	"RETURN n «{».a}":                  "{name: n.name}",
	"RETURN {«'a'»: 1}":                "not in quotes",
	"RETURN 1 AS «\"a\"»":              "not in quotes",
	"RETURN 'it'«'s'»":                 `written \'`,
	"MATCH ({a «=» 1})":                "{key: value}",
	"MATCH (a)-«>»(b)":                 "an arrow is written",
	"MATCH (a) WHERE (a)-«>»(b)":       "an arrow is written",
	"MATCH (a:CO2«-»SENSOR)":           "needs backticks",
	"MATCH ()-[:A«:»B]-()":             ":A|B",
	"MATCH (n) «retrun» n":             "did you mean RETURN?",
	"RETURN a «contians» b":            "did you mean CONTAINS?",

	"RETURN a ORDER BY a DESC «NULLS» FIRST": "sort first by x IS NULL",
}

var withoutMarks = strings.NewReplacer("«", "", "»", "")

func TestFaultsAreMarkedAndExplained(t *testing.T) {
	for marked, want := range malformed {
		text := withoutMarks.Replace(marked)
		_, err := syntax.Parse(text)
		var fault *syntax.Error
		if assert.ErrorAs(t, err, &fault, marked) {
			assert.Equal(t, marked, text[:fault.Start]+"«"+text[fault.Start:fault.End]+"»"+text[fault.End:])
			assert.Contains(t, fault.Message, want, marked)
		}
	}
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	nest := func(opening, closing string) func(int) string {
		return func(n int) string { return "RETURN " + repeat(opening, n) + "a" + repeat(closing, n) }
	}
	for name, limit := range map[string]struct {
		query   func(n int) string
		most    int
		message string
	}{
		"length":      {func(n int) string { return "RETURN 1" + repeat(" ", n) }, syntax.MaxBytes - 8, "longer than 256 KiB"},
		"parentheses": {nest("(", ")"), 99, "nested more than 100"},
		"lists":       {nest("[", "]"), 99, "nested more than 100"},
		"maps":        {nest("{a:", "}"), 99, "nested more than 100"},
		"calls":       {nest("f(", ")"), 99, "nested more than 100"},
		"NOT":         {nest("NOT ", ""), 99, "nested more than 100"},
		"signs":       {nest("-", ""), 99, "nested more than 100"},
		"subqueries":  {nest("COUNT{RETURN ", "}"), 16, "subqueries are nested"},
		"patterns":    {nest("({a:", "})--()"), 16, "subqueries are nested"},
		"OR":          {nest("", " OR a"), 999, "more than 1000 operations"},
		"properties":  {nest("", ".a"), 999, "more than 1000 operations"},
		"comparisons": {nest("", "<a"), 999, "more than 1000 operations"},
		"copies":      {nest("(1<", "<1)"), 4, "chains of comparisons"},
		"clauses":     {func(n int) string { return repeat("WITH * ", n) + "RETURN 1" }, 499, "more than 500 clauses"},
		"parts":       {nest("", " UNION RETURN a"), 499, "more than 500 clauses"},
		"nodes":       {func(n int) string { return "MATCH ()" + repeat("--(),()", n) + "--() RETURN 1" }, 49, "more than 100 nodes"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := syntax.Parse(limit.query(limit.most))
			require.NoError(t, err)
			_, err = syntax.Parse(limit.query(limit.most + 1))
			require.ErrorContains(t, err, limit.message)

			if name == "length" {
				return
			}
			// The longest text of this shape is refused too, and not for its length.
			step := len(limit.query(1)) - len(limit.query(0))
			_, err = syntax.Parse(limit.query((syntax.MaxBytes - len(limit.query(0))) / step))
			require.Error(t, err)
			assert.NotContains(t, err.Error(), "longer than")
		})
	}
}

func TestShow(t *testing.T) {
	for marked, want := range map[string][3]string{
		"RETURN «abc» + 1":            {"line 1, column 8: bad", "RETURN abc + 1", "       ^^^"},
		"a\nb\r\nc\rd «e\nf» g":       {"line 4, column 3: bad", "d e", "  ^"},
		"RETURN«»":                    {"line 1, column 7: bad", "RETURN", "      ^"},
		"«»":                          {"line 1, column 1: bad", "", "^"},
		"\t\ta\t«b»":                  {"line 1, column 5: bad", "  a b", "    ^"},
		"'会議' e\u0301 «室»":            {"line 1, column 9: bad", "'会議' e\u0301 室", "         ^^"},
		"\x1b[2J\u202e\u0085\xff «a»": {"line 1, column 9: bad", "�[2J� � a", "        ^"},
		strings.Repeat("é", 1000) + "«" + strings.Repeat("b", 1000) + "»": {
			"line 1, column 1001: bad",
			"..." + strings.Repeat("é", 60) + strings.Repeat("b", 40) + "...",
			strings.Repeat(" ", 63) + strings.Repeat("^", 40),
		},
	} {
		at := syntax.Span{Start: strings.Index(marked, "«"), End: strings.Index(marked, "»") - len("«")}
		fault := syntax.Error{Span: at, Message: "bad"}
		assert.Equal(t, strings.Join(want[:], "\n  "), fault.Show(withoutMarks.Replace(marked)))
	}
}

func TestShowCleansTheMessage(t *testing.T) {
	fault := syntax.Error{Span: syntax.Span{Start: 7, End: 9}, Message: "a\n\x1b[2J"}
	assert.Equal(t, "line 1, column 2: a �[2J\n  x\n   ^", fault.Show("x"))
}

func FuzzParse(f *testing.F) {
	for text := range wellFormed {
		f.Add(text)
	}
	for marked := range malformed {
		f.Add(withoutMarks.Replace(marked))
	}
	f.Fuzz(func(t *testing.T, text string) {
		query, err := syntax.Parse(text)
		inText := func(at syntax.Span) bool { return 0 <= at.Start && at.Start <= at.End && at.End <= len(text) }
		if err != nil {
			var fault *syntax.Error
			require.ErrorAs(t, err, &fault)
			require.True(t, inText(fault.Span))
			shown := fault.Show(text)
			require.Equal(t, 2, strings.Count(shown, "\n"))
			require.NotContains(t, shown, "\x1b")
			return
		}
		syntax.Inspect(query, func(node any) bool {
			require.True(t, inText(node.(interface{ At() syntax.Span }).At()))
			return true
		})
		require.NotEmpty(t, syntax.Format(query))
	})
}
