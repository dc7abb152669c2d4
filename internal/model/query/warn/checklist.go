// Package warn points out the slips in a query that are no error, such as a name that the tenant neither declares
// nor uses. Their empty answers would read as "all clear". It does no I/O.
package warn

import (
	"cmp"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// Checklist is what may be a slip in one query. It never changes, so any number of runs may share it.
type Checklist struct {
	// names has each label, relation type and property once, in the order of the text.
	names []name
	// bare has the variables that look like types, as in (ROOM).
	bare []name
	// certain has the warnings that hold in any tenant.
	certain []string
}

type name struct {
	kind inventory.Kind
	text string
}

// NewChecklist takes a query that has been checked.
func NewChecklist(query *syntax.Query) Checklist {
	c := collector{shapes: shapesIn(query), firstAt: map[name]int{}, bound: map[syntax.Slot]bool{}}
	syntax.Inspect(query, c.visit)
	names := slices.SortedFunc(maps.Keys(c.firstAt), func(a, b name) int { return cmp.Compare(c.firstAt[a], c.firstAt[b]) })
	return Checklist{names, c.bare, c.certain}
}

type collector struct {
	shapes shapes
	// firstAt has the offset at which each name first stands.
	firstAt map[name]int
	// bound has the variables that have been met.
	bound   map[syntax.Slot]bool
	bare    []name
	certain []string
}

func (c *collector) visit(node any) bool {
	switch node := node.(type) {
	case *syntax.Variable:
		c.bound[node.Slot] = true
	case *syntax.Item:
		c.bound[node.Slot] = true
	case *syntax.NodePattern:
		c.addTypes(inventory.Label, node.Variable, node.Labels)
		if properties, ok := node.Properties.(*syntax.Map); ok {
			c.add(inventory.RecordKey, properties.Keys...)
			for i, key := range properties.Keys {
				c.addTypeValue(key, properties.Values[i])
			}
		}
	case *syntax.RelationshipPattern:
		c.addTypes(inventory.RelationType, node.Variable, node.Types)
		if properties, ok := node.Properties.(*syntax.Map); ok {
			c.add(inventory.LinkKey, properties.Keys...)
		}
	case *syntax.HasLabels:
		if c.shapes.of(node.Subject) == aRelationship {
			c.add(inventory.RelationType, node.Labels...)
		} else {
			c.add(inventory.Label, node.Labels...)
		}
	case *syntax.Property:
		c.addKey(node.Subject, node.Key)
	case *syntax.Index:
		if key, ok := literalName(node.Index); ok {
			c.addKey(node.Subject, key)
		}
	case *syntax.Binary:
		c.checkComparison(node)
	case *syntax.Call:
		if node.Name == "inherited" {
			if key, ok := literalName(node.Arguments[1]); ok {
				c.add(inventory.RecordKey, key)
			}
		}
	}
	return true
}

// addTypes adds those of a node or a relationship in a pattern. If it has none, its variable may have been meant for one.
func (c *collector) addTypes(kind inventory.Kind, variable *syntax.Variable, types []syntax.Name) {
	c.add(kind, types...)
	initial, _ := utf8.DecodeRuneInString(variable.Name)
	if len(types) == 0 && unicode.IsUpper(initial) && !c.bound[variable.Slot] && len(c.bare) < maxWarnings {
		c.bare = append(c.bare, name{kind, variable.Name})
	}
}

// addTypeValue adds the text that a node's type is to equal. Unlike a label, that is not folded.
func (c *collector) addTypeValue(key syntax.Name, expr syntax.Expr) {
	if text, ok := literalName(expr); ok && (key.Text == graph.EntityTypeKey || key.Text == graph.AssetTypeKey) {
		c.add(inventory.Label, text)
	}
}

// addKey adds a key that is read from a node or a relationship. That of a map, or of a date, is no property.
func (c *collector) addKey(subject syntax.Expr, key syntax.Name) {
	switch c.shapes.of(subject) {
	case aNode:
		c.add(inventory.RecordKey, key)
	case aRelationship:
		c.add(inventory.LinkKey, key)
	}
}

func (c *collector) add(kind inventory.Kind, written ...syntax.Name) {
	for _, w := range written {
		if kind == inventory.RecordKey && graph.IsOwnKey(w.Text) {
			continue
		}
		n := name{kind, w.Text}
		if at, seen := c.firstAt[n]; !seen || w.Start < at {
			c.firstAt[n] = w.Start
		}
	}
}

func literalName(expr syntax.Expr) (syntax.Name, bool) {
	literal, ok := expr.(*syntax.Literal)
	if !ok || literal.Value.Kind() != value.KindString {
		return syntax.Name{}, false
	}
	return syntax.Name{Span: literal.Span, Text: literal.Value.Text()}, true
}
