// Package store_test holds the SQL of all the stores to the limits of Citus that CONTRIBUTING.md states.
package store_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const temporaryTable = `\b(staged_|planned_|sync_|consulted\b)`

// limit is a construct that Citus refuses or ignores. SQL breaks it if a match of pattern has no match of unless.
type limit struct {
	name, pattern, unless string
	// example breaks it.
	example string
}

var limits = []limit{
	{
		name: "a generic plan, also on Citus", pattern: `.*force_generic_plan`, unless: `'citus.version', true\) IS NULL THEN set_config\('plan_cache_mode'`,
		example: `SET LOCAL plan_cache_mode = force_generic_plan`,
	},
	{
		name: "set_config for what the workers need", pattern: `set_config\([^,]*`, unless: `transaction_timeout|idle_in_transaction|plan_cache_mode`,
		example: `SELECT set_config('lock_timeout', '1s', true)`,
	},
	{
		name: "clock_timestamp in an UPDATE", pattern: `\bUPDATE \w+ (\w+ )?SET .*clock_timestamp`,
		example: `UPDATE jobs SET ended_at = clock_timestamp() WHERE tenant_id = $1`,
	},
	{
		name: "a function that is not immutable in DO UPDATE", pattern: `DO UPDATE .*\b(now|random|\w*(timestamp|clock|uuid)\w*)\(`,
		example: `INSERT INTO clients VALUES ($1) ON CONFLICT (tenant_id) DO UPDATE SET last_contact = lease_clock()`,
	},
	{
		name: "a parameter in the DO UPDATE of an INSERT from a query", pattern: `INSERT INTO .* SELECT .* DO UPDATE .*\$\d`,
		example: `INSERT INTO jobs SELECT $1 ON CONFLICT (tenant_id) DO UPDATE SET state = $2`,
	},
	{
		name: "a DELETE by ctid with no tenant", pattern: `DELETE FROM .*\bctid\b.*`, unless: `^DELETE FROM \S+ WHERE ([^(]|\([^(]*\))*tenant_id = \$1`,
		example: `DELETE FROM claims WHERE ctid = ANY (ARRAY(SELECT ctid FROM claims WHERE tenant_id = $1))`,
	},
	{
		name: "a row lock across tenants", pattern: `FROM .* FOR (NO KEY UPDATE|UPDATE|SHARE|KEY SHARE)`, unless: `tenant_id = \$1`,
		example: `SELECT job_id FROM jobs LIMIT 1 FOR UPDATE SKIP LOCKED`,
	},
	{
		name: "a temporary table directly in NOT EXISTS", pattern: `NOT EXISTS \( ?SELECT [^(]*FROM ` + temporaryTable,
		example: `SELECT FROM records given WHERE NOT EXISTS (SELECT FROM planned_records WHERE entity_id = given.entity_id)`,
	},
	{
		name: "a temporary table in a recursive query", pattern: `WITH RECURSIVE [^(]*(\([^(]*\) AS )?\(` + withinParentheses(8) + temporaryTable,
		example: `WITH RECURSIVE above AS (SELECT * FROM planned_links UNION SELECT * FROM above) SELECT * FROM above`,
	},
}

// withinParentheses matches text that closes no parenthesis but those that it has opened, up to a depth.
func withinParentheses(depth int) string {
	balanced := `[^()]*`
	for range depth {
		balanced = `(?:[^()]|\(` + balanced + `\))*`
	}
	return balanced + `(?:\(` + balanced + `)*`
}

func TestSQLKeepsWithinTheLimitsOfCitus(t *testing.T) {
	t.Parallel()
	statements := sqlOfTheStores(t)
	require.Greater(t, len(statements), 100, "the statements were found")
	for _, l := range limits {
		pattern, unless := regexp.MustCompile(l.pattern), regexp.MustCompile(l.unless)
		breaks := func(sql string) bool {
			return slices.ContainsFunc(pattern.FindAllString(sql, -1), func(match string) bool { return l.unless == "" || !unless.MatchString(match) })
		}
		assert.True(t, breaks(l.example), "the example of %s", l.name)
		for position, sql := range statements {
			assert.False(t, breaks(sql), "%s has %s", position, l.name)
		}
	}
}

var sqlKeyword = regexp.MustCompile(`\b(SELECT|INSERT|UPDATE|DELETE|SET)\b`)

// sqlOfTheStores returns each expression that makes SQL, by its position, with single spaces.
func sqlOfTheStores(t *testing.T) map[token.Position]string {
	paths, err := filepath.Glob("*/*.go")
	require.NoError(t, err)
	positions, packages := token.NewFileSet(), map[string][]*ast.File{}
	for _, path := range paths {
		if !strings.HasSuffix(path, "_test.go") {
			file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
			require.NoError(t, err)
			packages[file.Name.Name] = append(packages[file.Name.Name], file)
		}
	}

	statements := map[token.Position]string{}
	for _, files := range packages {
		names := definitionsIn(files)
		for _, file := range files {
			ast.Inspect(file, func(node ast.Node) bool {
				if !makesText(node) {
					return true
				}
				if sql := strings.Join(strings.Fields(names.text(node)), " "); sqlKeyword.MatchString(sql) {
					statements[positions.Position(node.Pos())] = sql
				}
				return false
			})
		}
	}
	return statements
}

// makesText reports whether a node is a literal, a sum or a call of Sprintf.
func makesText(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.BasicLit:
		return true
	case *ast.BinaryExpr:
		return node.Op == token.ADD
	case *ast.CallExpr:
		function, ok := node.Fun.(*ast.SelectorExpr)
		return ok && function.Sel.Name == "Sprintf"
	}
	return false
}

// definitions has the value of each of a package's constants and variables, and the results of each function that returns a string.
type definitions map[string]ast.Expr

func definitionsIn(files []*ast.File) definitions {
	names := definitions{}
	for _, file := range files {
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.ValueSpec:
				for i, value := range node.Values {
					names[node.Names[i].Name] = value
				}
			case *ast.FuncDecl:
				if returnsString(node) {
					names[node.Name.Name] = resultsOf(node)
				}
				return false
			}
			return true
		})
	}
	return names
}

func returnsString(function *ast.FuncDecl) bool {
	results := function.Type.Results
	return results.NumFields() == 1 && types.ExprString(results.List[0].Type) == "string"
}

// resultsOf lists all that a function returns, as one expression.
func resultsOf(function *ast.FuncDecl) ast.Expr {
	var results ast.CompositeLit
	for node := range ast.Preorder(function) {
		if statement, ok := node.(*ast.ReturnStmt); ok {
			results.Elts = append(results.Elts, statement.Results...)
		}
	}
	return &results
}

// text joins the strings in an expression, and in the definitions that it names. Arguments follow the text that they would be put into.
func (d definitions) text(expression ast.Node) string {
	var text strings.Builder
	ast.Inspect(expression, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.BasicLit:
			value, _ := strconv.Unquote(node.Value) // A number adds nothing.
			text.WriteString(value)
		case *ast.Ident:
			if definition, ok := d[node.Name]; ok {
				delete(d, node.Name) // A definition may name itself.
				text.WriteString(d.text(definition))
				d[node.Name] = definition
			}
		}
		return true
	})
	return text.String()
}
