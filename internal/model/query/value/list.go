package value

import (
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
)

// Index is subject[index], for a list or a map. A negative index counts from a list's end, and one past either end gives null.
func Index(subject, index Value) (Value, error) {
	switch {
	case subject.IsNull() || index.IsNull():
		return Null(), nil
	case subject.kind == KindList && index.kind == KindInt:
		items, i := subject.List(), index.Int()
		if i < 0 {
			i += int64(len(items))
		}
		if i < 0 || i >= int64(len(items)) {
			return Null(), nil
		}
		return items[i], nil
	case subject.kind == KindMap && index.kind == KindString:
		return subject.Get(index.Text()), nil
	case subject.kind == KindList:
		return Null(), Errorf("a list is indexed by an integer, not by %s", index.kind)
	case (Maps | Nodes | Relationships).Has(subject.kind):
		return Null(), Errorf("%s is indexed by a string, not by %s", subject.kind, index.kind)
	default:
		return Null(), Errorf("%s cannot be indexed", subject.kind)
	}
}

// Slice is list[from..to], which ends before to. A negative bound counts from the end, and one past either end stops there.
func Slice(list, from, to Value, meter *budget.Meter) (Value, error) {
	switch {
	case list.IsNull() || from.IsNull() || to.IsNull():
		return Null(), nil
	case list.kind != KindList:
		return Null(), Errorf("only a list can be sliced, not %s", list.kind)
	case from.kind != KindInt || to.kind != KindInt:
		return Null(), Errorf("the bounds of a slice are integers, not %s", KindsOf(from.kind, to.kind)&^Integers)
	}
	items := list.List()
	start := clampBound(from.Int(), len(items))
	part := items[start:max(start, clampBound(to.Int(), len(items)))]
	if len(part) == len(items) {
		return list, nil
	}
	// Sharing the items would keep all of them in memory, while the budget counts only these.
	if err := Reserve(len(part)*Bytes, meter); err != nil {
		return Null(), err
	}
	return List(append([]Value(nil), part...)), nil
}

func clampBound(bound int64, length int) int {
	if bound < 0 {
		bound += int64(length)
	}
	return int(max(0, min(bound, int64(length))))
}

// joinLists is a + b where either is a list. The other may be a single item.
func joinLists(a, b Value, meter *budget.Meter) (Value, error) {
	first, second := []Value{a}, []Value{b}
	if a.kind == KindList {
		first = a.List()
	}
	if b.kind == KindList {
		second = b.List()
	}
	if err := Reserve((len(first)+len(second))*Bytes, meter); err != nil {
		return Null(), err
	}
	joined := List(slices.Concat(first, second))
	return joined, Check(joined)
}

func in(item, list Value, meter *budget.Meter) (Value, error) {
	if list.IsNull() {
		return Null(), nil
	}
	if list.kind != KindList {
		return Null(), Errorf("IN takes a list, not %s", list.kind)
	}
	result := Bool(false)
	for _, candidate := range list.List() {
		if result = or(result, Equals(item, candidate)); result.IsTrue() {
			break
		}
	}
	return result, meter.TickBytes(Size(list))
}
