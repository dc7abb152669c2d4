// Package warn points out the slips in a query that are no error, such as a name that the tenant neither declares
// nor uses. Their empty answers would read as "all clear". It does no I/O.
package warn

import (
	"cmp"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// ownKeys are the properties that every node has, whatever its record.
var ownKeys = []string{"assetType", "entityId", "entityType"}

// Checklist is what may be a slip in one query. It never changes, so any number of runs may share it.
type Checklist struct {
	// names has each label, relation type and property once, in the order of the text.
	names []name
	// certain has the warnings that hold in any tenant.
	certain []string
}

type name struct {
	kind inventory.Kind
	text string
}

// NewChecklist takes a query that has been checked.
func NewChecklist(query *syntax.Query) Checklist {
	c := collector{shapes: shapesIn(query), firstAt: map[name]int{}}
	syntax.Inspect(query, c.visit)
	names := slices.SortedFunc(maps.Keys(c.firstAt), func(a, b name) int { return cmp.Compare(c.firstAt[a], c.firstAt[b]) })
	return Checklist{names, c.certain}
}

type collector struct {
	shapes shapes
	// firstAt has the offset at which each name first stands.
	firstAt map[name]int
	certain []string
}

func (c *collector) visit(node any) bool {
	switch node := node.(type) {
	case *syntax.NodePattern:
		c.add(inventory.Label, node.Labels...)
		c.add(inventory.RecordKey, keysOf(node.Properties)...)
	case *syntax.RelationshipPattern:
		c.add(inventory.RelationType, node.Types...)
		c.add(inventory.LinkKey, keysOf(node.Properties)...)
	case *syntax.HasLabels:
		if c.shapes.of(node.Subject) == aRelationship {
			c.add(inventory.RelationType, node.Labels...)
		} else {
			c.add(inventory.Label, node.Labels...)
		}
	case *syntax.Property:
		c.addKey(node.Subject, node.Key)
	case *syntax.Index:
		if key, ok := literalKey(node.Index); ok {
			c.addKey(node.Subject, key)
		}
	case *syntax.Binary:
		c.checkComparison(node)
	case *syntax.Call:
		if node.Name == "inherited" {
			if key, ok := literalKey(node.Arguments[1]); ok {
				c.add(inventory.RecordKey, key)
			}
		}
	}
	return true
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
		if kind == inventory.RecordKey && slices.Contains(ownKeys, w.Text) {
			continue
		}
		n := name{kind, w.Text}
		if at, seen := c.firstAt[n]; !seen || w.Start < at {
			c.firstAt[n] = w.Start
		}
	}
}

// keysOf returns the keys of a pattern's map, which may be nil.
func keysOf(properties syntax.Expr) []syntax.Name {
	if m, ok := properties.(*syntax.Map); ok {
		return m.Keys
	}
	return nil
}

func literalKey(expr syntax.Expr) (syntax.Name, bool) {
	literal, ok := expr.(*syntax.Literal)
	if !ok || literal.Value.Kind() != value.KindString {
		return syntax.Name{}, false
	}
	return syntax.Name{Span: literal.Span, Text: literal.Value.Text()}, true
}
