package warn

import (
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

var comparisons = []value.Operator{value.Equal, value.NotEqual, value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual}

// checkComparison looks at a comparison from each of its sides.
func (c *collector) checkComparison(comparison *syntax.Binary) {
	if slices.Contains(comparisons, comparison.Operator) {
		c.checkOperand(comparison.Left, comparison.Operator, comparison.Right)
		c.checkOperand(comparison.Right, comparison.Operator, comparison.Left)
	}
}

func (c *collector) checkOperand(operand syntax.Expr, operator value.Operator, other syntax.Expr) {
	if !c.isStored(operand) {
		return
	}
	property := operand.(*syntax.Property)
	switch function := temporalFunction(other); {
	case isNull(other):
		c.warnOf(property, "a comparison of %.100[1]s with null is never true; write %.100[1]s IS NULL, or IS NOT NULL")
	case function != "":
		// JSON has no dates, so the comparison has the same result for every record.
		c.warnOf(property, "%.100[1]s is never a "+function+", since a record holds that as text; compare "+function+"(%.100[1]s)")
	case operator == value.Equal && c.shapes.of(property.Subject) == aNode:
		c.addTypeValue(property.Key, other)
	}
}

// warnOf adds a warning that holds in any tenant. Its format takes the text of an expression.
func (c *collector) warnOf(expr syntax.Expr, format string) {
	if len(c.certain) == maxWarnings {
		return
	}
	if warning := fmt.Sprintf(format, syntax.Format(expr)); !slices.Contains(c.certain, warning) {
		c.certain = append(c.certain, warning)
	}
}

func isNull(expr syntax.Expr) bool {
	literal, ok := expr.(*syntax.Literal)
	return ok && literal.Value.IsNull()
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
