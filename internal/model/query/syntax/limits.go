package syntax

// The limits on a query's text. They bound the time and the stack that reading, checking and planning it take.
const (
	// MaxBytes is the length of the longest query.
	MaxBytes = 256 << 10
	// maxNesting is how many expressions may be written one inside another.
	maxNesting = 100
	// maxSubqueryNesting is how many subqueries and patterns in expressions may be written one inside another.
	maxSubqueryNesting = 16
	// maxDepth is the height of an expression's tree, to which each link of a chain such as a OR b OR c adds one.
	maxDepth = 1000
	// maxRereads is how many times over a text may be read to copy the middle operands of chains such as a < b < c.
	maxRereads = 4
	// maxClauses counts the clauses of all parts and subqueries.
	maxClauses = 500
	// maxPatternNodes is how many nodes the patterns of one MATCH may have.
	maxPatternNodes = 100
)

// checkDepth refuses a tree that is too high. The parser reads a chain in a loop, but whatever uses the tree recurses along it.
func checkDepth(query *Query) {
	var walk children
	depth := 0
	walk.other = func(child any) { walk.of(child) }
	walk.expr = func(e *Expr) {
		if *e == nil {
			return
		}
		if depth++; depth > maxDepth {
			fail((*e).At(), "the expression chains more than %d operations; to compare with many values, use IN and a list", maxDepth)
		}
		walk.of(*e)
		depth--
	}
	walk.of(query)
}
