package planner

import (
	"strings"

	"github.com/armp/armp/internal/model/query/syntax"
)

// Filter keeps the rows of which all of some conditions are true. It tests each only on the rows that passed those before it.
type Filter struct{ Conditions []syntax.Expr }

// Unwind makes a row for each item of a list.
type Unwind struct {
	List     syntax.Expr
	Variable *syntax.Variable
}

// Project adds some variables to each row.
type Project struct{ Items []*syntax.Item }

// Aggregate makes one row of all those that agree in some keys. With no keys, it makes one even of none.
type Aggregate struct{ Keys, Aggregates []*syntax.Item }

// Distinct keeps the first of the rows that agree in some items, which have been computed.
type Distinct struct{ Items []*syntax.Item }

// Sort orders the rows. Those that tie stay in their order.
type Sort struct {
	Keys []*syntax.SortKey
	// Keep has the variables that later steps read. The sorted rows have no others.
	Keep []syntax.Slot
	// Page, if set, is the next step, and has a limit. The rows beyond that need not be held.
	Page *Page
}

// Page is SKIP and LIMIT, either of which may be nil. The steps before it stop once it has had enough.
type Page struct{ Skip, Limit syntax.Expr }

// Explain implements [Step].
func (s *Filter) Explain() []string {
	return []string{"Keep the rows where " + formatAll(s.Conditions, " and ")}
}

// Explain implements [Step].
func (s *Unwind) Explain() []string {
	return []string{"Make a row for each " + syntax.Format(s.Variable) + " in " + syntax.Format(s.List)}
}

// Explain implements [Step]. It leaves out what only passes a variable on.
func (s *Project) Explain() []string {
	var texts []string
	for _, item := range s.Items {
		if variable, ok := item.Expr.(*syntax.Variable); !ok || item.Aliased && variable.Name != item.Name {
			texts = append(texts, formatItem(item))
		}
	}
	if len(texts) == 0 {
		return nil
	}
	return []string{"Compute " + strings.Join(texts, ", ")}
}

// Explain implements [Step].
func (s *Aggregate) Explain() []string {
	aggregates := formatAll(itemExprs(s.Aggregates), ", ")
	if len(s.Keys) == 0 {
		return []string{"Compute " + aggregates + " over all the rows"}
	}
	return []string{"Group the rows by " + formatAll(itemExprs(s.Keys), ", ") + ", and compute " + aggregates + " for each group"}
}

// Explain implements [Step].
func (s *Distinct) Explain() []string { return []string{"Drop the rows that repeat an earlier one"} }

// Explain implements [Step].
func (s *Sort) Explain() []string {
	keys := make([]string, len(s.Keys))
	for i, key := range s.Keys {
		keys[i] = syntax.Format(key.Expr)
		if key.Descending {
			keys[i] += " descending"
		}
	}
	line := "Sort by " + strings.Join(keys, ", then by ")
	if s.Page != nil {
		line += ", holding only the rows that can come first"
	}
	return []string{line}
}

// Explain implements [Step].
func (s *Page) Explain() []string {
	switch {
	case s.Limit == nil:
		return []string{"Skip the first " + syntax.Format(s.Skip)}
	case s.Skip == nil:
		return []string{"Stop after the first " + syntax.Format(s.Limit)}
	}
	return []string{"Skip the first " + syntax.Format(s.Skip) + ", and stop after the next " + syntax.Format(s.Limit)}
}

func formatItem(item *syntax.Item) string {
	if item.Aliased {
		return syntax.Format(item.Expr) + " as " + syntax.Format(&syntax.Variable{Name: item.Name})
	}
	return syntax.Format(item.Expr)
}

func formatAll(exprs []syntax.Expr, separator string) string {
	texts := make([]string, len(exprs))
	for i, expr := range exprs {
		texts[i] = syntax.Format(expr)
	}
	return strings.Join(texts, separator)
}
