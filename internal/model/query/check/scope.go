package check

import (
	"fmt"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/query/hint"
	"github.com/armp/armp/internal/model/query/syntax"
)

// maxSlots bounds the width of a row. Each WITH * takes a new slot for every variable, so the text's length alone would not.
const maxSlots = 4096

type slotInfo struct {
	name string
	typ  staticType
	// level is the number of subqueries around the place that brings it in.
	level int
}

// scope has the variables that a clause or a comprehension sees. Its own hide those of the scopes around it.
type scope struct {
	slots map[string]syntax.Slot
	outer *scope
}

func newScope(outer *scope) *scope { return &scope{slots: map[string]syntax.Slot{}, outer: outer} }

// find returns 0 if there is no such variable.
func (s *scope) find(name string) syntax.Slot {
	for ; s != nil; s = s.outer {
		if slot := s.slots[name]; slot != 0 {
			return slot
		}
	}
	return 0
}

func (s *scope) visibleNames() (names []string) {
	for ; s != nil; s = s.outer {
		names = slices.AppendSeq(names, maps.Keys(s.slots))
	}
	return names
}

func (c *checker) slot(slot syntax.Slot) slotInfo { return c.slots[slot-1] }

func (c *checker) newSlot(at syntax.Span, name string, typ staticType) syntax.Slot {
	if len(c.slots) == maxSlots {
		fail(at, "the query has more than %d variables and columns, counting those of each WITH anew", maxSlots)
	}
	c.slots = append(c.slots, slotInfo{name, typ, c.level})
	return syntax.Slot(len(c.slots))
}

// declare brings a variable into a scope, in a new slot.
func (c *checker) declare(v *syntax.Variable, typ staticType, s *scope) {
	v.Slot = c.newSlot(v.Span, v.Name, typ)
	s.slots[v.Name] = v.Slot
}

func (c *checker) requireNew(v *syntax.Variable, s *scope) {
	if s.find(v.Name) != 0 {
		fail(v.Span, "the variable %s is already defined; give this one another name", quote(v))
	}
}

// resolve gives a use of a variable its slot, and returns its type.
func (c *checker) resolve(v *syntax.Variable, at place) staticType {
	if v.Slot = at.scope.find(v.Name); v.Slot != 0 {
		return c.slot(v.Slot).typ
	}
	if at.constant != "" {
		fail(v.Span, "%s cannot depend on a variable; use a number or a parameter", at.constant)
	}
	if slices.ContainsFunc(c.slots, func(slot slotInfo) bool { return slot.name == v.Name }) {
		fail(v.Span, "the variable %s is not in scope here; WITH passes on only what it lists, and a subquery, a comprehension or a part of a UNION keeps its own", quote(v))
	}
	advice := "; a property is written after its variable, as in e.name, and text goes in quotes"
	if nearest := hint.Nearest(v.Name, at.scope.visibleNames()); nearest != "" {
		advice = fmt.Sprintf("; did you mean %.60s?", syntax.QuoteName(nearest))
	}
	fail(v.Span, "the variable %s is not defined%s", quote(v), advice)
	return staticType{}
}

// quote writes an expression for a message, which a long one must not drown.
func quote(e syntax.Expr) string {
	const maxCharacters = 60
	text := syntax.Format(e)
	if start := fmt.Sprintf("%.*s", maxCharacters, text); start != text {
		return start + "..."
	}
	return text
}
