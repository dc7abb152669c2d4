// Package planner turns a checked query into the steps that answer it. It does no I/O.
//
// It goes by rules, and sees only the query and the tenant's vocabulary. So a plan, and with it
// the order of an answer's rows, never depends on a replica's cache or on statistics.
package planner

import "github.com/armp/armp/internal/model/query/syntax"

// Program is all that it takes to run a query. It never changes, so any number of runs may share it.
type Program struct {
	Main *Union
	// Subqueries has the plans of the queries inside expressions.
	Subqueries map[*syntax.Subquery]*Union
	// Constants numbers the expressions that have one value throughout a run, which therefore computes each only once.
	Constants map[syntax.Expr]int

	// subqueryOrder has the subqueries in the order of the text.
	subqueryOrder []*syntax.Subquery
}

// Explain returns the query's steps in plain words, followed by those of each subquery.
func (p *Program) Explain() []string {
	lines := p.Main.explain()
	for _, subquery := range p.subqueryOrder {
		heading := "For " + syntax.Format(subquery)
		if _, constant := p.Constants[subquery]; constant {
			heading += ", only once"
		}
		if p.Subqueries[subquery].StopsAtFirst {
			heading += ", as far as the first row"
		}
		lines = append(lines, under(heading+":", p.Subqueries[subquery].explain())...)
	}
	return lines
}

// Union is the plans of a query's parts, whose rows follow each other.
type Union struct {
	Branches []Branch
	// Distinct drops a row that has come before, in any branch.
	Distinct bool
	// StopsAtFirst is set if all that matters is whether there is a row, as in EXISTS { } and COUNT { } > 0.
	StopsAtFirst bool
}

func (u *Union) explain() []string {
	if len(u.Branches) == 1 {
		return u.Branches[0].Plan.Explain()
	}
	lines := under("First:", u.Branches[0].Plan.Explain())
	for _, branch := range u.Branches[1:] {
		lines = append(lines, under("Then add the rows of:", branch.Plan.Explain())...)
	}
	if u.Distinct {
		lines = append(lines, (&Distinct{}).Explain()...)
	}
	return lines
}

// Branch is the plan of one part of a query.
type Branch struct {
	Plan Plan
	// Columns has the slots of its result. It is empty if only the number of rows matters.
	Columns []syntax.Slot
}

// Plan is steps that rows pass through in turn. A query starts from one empty row, and a plan inside another from that one's rows.
type Plan []Step

// Step is one thing that is done to rows. It is only data, which package exec acts on.
type Step interface {
	// Explain says what the step does, in plain words. Lines after the first are indented.
	Explain() []string
}

// Explain returns the lines of all the steps.
func (p Plan) Explain() []string {
	var lines []string
	for _, step := range p {
		lines = append(lines, step.Explain()...)
	}
	return lines
}

// under returns a heading, followed by some lines that are indented.
func under(heading string, lines []string) []string {
	all := []string{heading}
	for _, line := range lines {
		all = append(all, "  "+line)
	}
	return all
}
