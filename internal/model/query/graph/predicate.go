package graph

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unsafe"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
)

// afterAllText sorts after every character, since UTF-8 has no such byte.
const afterAllText = "\xff"

// Predicate is one or more conditions on a key, in a form that both a scan and an ordered index can apply. None holds of null.
type Predicate struct {
	Key string
	// Ranges has the stored values of which it holds, in order and with no overlap. It counts only if the predicate is [Predicate.Ranged].
	Ranges []Range
	// other is a condition that ranges cannot express.
	other *Condition
}

// Range is a stretch of stored values, in the order of ORDER BY.
type Range struct {
	// Low is null for the start of that order. So is High for its end, where null itself lies.
	Low, High value.Value
	// LowOpen and HighOpen leave the bounds themselves out.
	LowOpen, HighOpen bool
}

// NotNull returns the range of every value but null.
func NotNull() Range { return Range{HighOpen: true} }

// Predicates returns the selection's conditions. Those that bound one key from both sides become one. Their memory is borrowed.
func (s *Selection) Predicates(meter *budget.Meter) ([]Predicate, error) {
	var predicates []Predicate
	for i := range s.Conditions {
		next, err := newPredicate(&s.Conditions[i], meter)
		if err != nil {
			return nil, err
		}
		earlier := slices.IndexFunc(predicates, func(p Predicate) bool { return p.Key == next.Key && len(p.Ranges) == 1 })
		if earlier >= 0 && len(next.Ranges) == 1 {
			predicates[earlier].Ranges[0].narrow(&next.Ranges[0])
		} else {
			predicates = append(predicates, next)
		}
	}
	return predicates, nil
}

func newPredicate(c *Condition, meter *budget.Meter) (Predicate, error) {
	switch c.Operator {
	case value.IsNotNull:
		return Predicate{Key: c.Key, Ranges: []Range{NotNull()}}, nil
	case value.In:
		if c.Value.Kind() == value.KindList && !slices.ContainsFunc(c.Value.List(), isNested) {
			ranges, err := points(c.Value.List(), meter)
			return Predicate{Key: c.Key, Ranges: ranges}, err
		}
	case value.Equal, value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual, value.StartsWith:
		if !isNested(c.Value) {
			return Predicate{Key: c.Key, Ranges: compared(c.Operator, c.Value)}, nil
		}
	}
	return Predicate{Key: c.Key, other: c}, nil
}

// isNested reports whether a value may have a null inside, with which comparisons depart from the order.
func isNested(v value.Value) bool { return v.Kind() == value.KindList || v.Kind() == value.KindMap }

// comparableWith returns the stored values that can be compared with one that is not nested. With a date, a node or NaN, none can.
func comparableWith(v value.Value) (_ Range, some bool) {
	switch kind := v.Kind(); {
	case kind == value.KindInt, kind == value.KindFloat && !math.IsNaN(v.Float()):
		return Range{Low: value.Float(math.Inf(-1)), High: value.Float(math.Inf(1))}, true
	case kind == value.KindString:
		return Range{Low: value.String(""), High: value.String(afterAllText)}, true
	case kind == value.KindBool:
		return Range{Low: value.Bool(false), High: value.Bool(true)}, true
	}
	return Range{}, false
}

func compared(operator value.Operator, operand value.Value) []Range {
	r, some := comparableWith(operand)
	switch {
	case !some, operator == value.StartsWith && operand.Kind() != value.KindString:
		return nil
	case operator == value.StartsWith:
		r.Low, r.High = operand, value.String(operand.Text()+afterAllText)
	case operator == value.Equal:
		r.Low, r.High = operand, operand
	case operator == value.Less, operator == value.LessOrEqual:
		r.High, r.HighOpen = operand, operator == value.Less
	default:
		r.Low, r.LowOpen = operand, operator == value.Greater
	}
	return []Range{r}
}

func points(items []value.Value, meter *budget.Meter) ([]Range, error) {
	err := meter.Borrow(len(items) * int(unsafe.Sizeof(Range{})))
	if err != nil {
		return nil, err
	}
	ranges := make([]Range, 0, len(items))
	for _, item := range items {
		if _, some := comparableWith(item); some {
			ranges = append(ranges, Range{Low: item, High: item})
		}
	}
	slices.SortFunc(ranges, func(a, b Range) int {
		if err != nil { // A list may have millions of items, and this ends their sort quickly.
			return 0
		}
		err = meter.Tick(1)
		return Order(a.Low, b.Low)
	})
	return slices.CompactFunc(ranges, func(a, b Range) bool { return Order(a.Low, b.Low) == 0 }), err
}

// Ranged reports whether the predicate holds of just the values in its ranges.
func (p *Predicate) Ranged() bool { return p.other == nil }

// Texts returns, in order, the strings of which the predicate holds, if it lists its values as = and IN do.
func (p *Predicate) Texts() (texts []string, listed bool) {
	for i := range p.Ranges {
		switch r := &p.Ranges[i]; {
		case !r.IsPoint():
			return nil, false
		case r.Low.Kind() == value.KindString:
			texts = append(texts, r.Low.Text())
		}
	}
	return texts, p.Ranged()
}

// Holds reports whether the predicate holds of a stored value.
func (p *Predicate) Holds(stored value.Value, meter *budget.Meter) (bool, error) {
	if stored.IsNull() {
		return false, nil
	}
	if p.other != nil {
		result, err := value.Apply(p.other.Operator, stored, p.other.Value, meter)
		return result.IsTrue(), err
	}
	for low, high := 0, len(p.Ranges); low < high; {
		switch middle := (low + high) / 2; p.Ranges[middle].Locate(stored) {
		case 0:
			return true, nil
		case -1:
			high = middle
		default:
			low = middle + 1
		}
	}
	return false, nil
}

// IsPoint reports whether the range has just one value.
func (r *Range) IsPoint() bool { return !r.LowOpen && !r.HighOpen && Order(r.Low, r.High) == 0 }

// Locate returns -1 for a stored value that lies before the range, 0 for one within it, and 1 for one after it.
func (r *Range) Locate(stored value.Value) int {
	if !r.Low.IsNull() {
		if order := Order(stored, r.Low); order < 0 || order == 0 && r.LowOpen {
			return -1
		}
	}
	if order := Order(stored, r.High); order > 0 || order == 0 && r.HighOpen {
		return 1
	}
	return 0
}

// narrow leaves what is also in another range, which may be nothing.
func (r *Range) narrow(other *Range) {
	if order := Order(other.Low, r.Low); !other.Low.IsNull() && (r.Low.IsNull() || order > 0 || order == 0 && other.LowOpen) {
		r.Low, r.LowOpen = other.Low, other.LowOpen
	}
	if order := Order(other.High, r.High); order < 0 || order == 0 && other.HighOpen {
		r.High, r.HighOpen = other.High, other.HighOpen
	}
}

// Order is [value.Order] for stored values, which have no nodes in them.
func Order(a, b value.Value) int {
	switch {
	case a.Kind() == value.KindInt && b.Kind() == value.KindInt:
		return cmp.Compare(a.Int(), b.Int())
	case a.Kind() == value.KindString && b.Kind() == value.KindString:
		return strings.Compare(a.Text(), b.Text())
	}
	return value.Order(a, b, nil)
}
