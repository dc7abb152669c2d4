package warn

import (
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

var comparisons = []value.Operator{value.Equal, value.NotEqual, value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual}

// checkComparison warns of e.installed < date('2020-01-01'). JSON has no dates, so that is null for every record.
func (c *collector) checkComparison(comparison *syntax.Binary) {
	if !slices.Contains(comparisons, comparison.Operator) || len(c.certain) == maxWarnings {
		return
	}
	stored, other := comparison.Left, comparison.Right
	if !c.isStored(stored) {
		stored, other = other, stored
	}
	if function := temporalFunction(other); function != "" && c.isStored(stored) {
		warning := fmt.Sprintf("%.100[1]s is never a %[2]s, since a record holds that as text; compare %[2]s(%.100[1]s)", syntax.Format(stored), function)
		if !slices.Contains(c.certain, warning) {
			c.certain = append(c.certain, warning)
		}
	}
}

// isStored reports whether an expression is a property of a node or a relationship, or a part of one.
func (c *collector) isStored(expr syntax.Expr) bool {
	property, ok := expr.(*syntax.Property)
	if !ok {
		return false
	}
	subject := c.shapes.of(property.Subject)
	return subject == aNode || subject == aRelationship || c.isStored(property.Subject)
}

// temporalFunction returns the function that makes the kind of date or duration that an expression plainly is, or "".
func temporalFunction(expr syntax.Expr) string {
	switch expr := expr.(type) {
	case *syntax.Call:
		if expr.Name == "date" || expr.Name == "datetime" || expr.Name == "duration" {
			return expr.Name
		}
	case *syntax.Binary:
		if (expr.Operator == value.Add || expr.Operator == value.Subtract) && temporalFunction(expr.Right) == "duration" {
			return temporalFunction(expr.Left)
		}
	}
	return ""
}
