package exec

import (
	"math"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// An IN hashes a list of at least leastHashed items, once it has searched it scansBeforeHashing times in a row.
const (
	leastHashed        = 16
	scansBeforeHashing = 8
)

// listIndex is what an IN has learnt of the last long list that it searched. That is often the same in every row,
// as a parameter is, or the result of collect(). With a table of its items, the search is a join and not a product.
type listIndex struct {
	list         value.Value
	bytes, scans int
	// table is nil until it is worth making.
	table *value.Table
	// absent is the result for a value that is not in the table.
	absent value.Value
}

// contains evaluates IN, given both its sides.
func (r *run) contains(expr *syntax.Binary, needles, lists, out []value.Value) error {
	var index *listIndex
	for row, needle := range needles {
		list := lists[row]
		if list.Kind() == value.KindList && len(list.List()) >= leastHashed && equalsByHash(needle) {
			if index == nil {
				index = r.listIndex(expr)
			}
			if err := index.meet(list, r.meter); err != nil {
				return err
			}
			if index.table != nil {
				out[row] = index.absent
				if _, found := index.table.Find(needle); found {
					out[row] = value.Bool(true)
				}
				continue
			}
		}
		var err error
		if out[row], err = value.Apply(value.In, needle, list, r.meter); err != nil {
			return err
		}
	}
	return nil
}

// equalsByHash reports whether a value equals just those that a table takes for the same, and never compares as null but with null.
func equalsByHash(v value.Value) bool {
	kind := v.Kind()
	return kind == value.KindInt || kind == value.KindString || kind == value.KindNode || kind == value.KindRelationship ||
		kind == value.KindFloat && !math.IsNaN(v.Float())
}

func (r *run) listIndex(expr *syntax.Binary) *listIndex {
	if r.lists == nil {
		r.lists = map[*syntax.Binary]*listIndex{}
	}
	if r.lists[expr] == nil {
		r.lists[expr] = &listIndex{}
	}
	return r.lists[expr]
}

// sameList reports whether two values are copies of one list that is not empty. Lists never change, so their addresses tell.
func sameList(a, b value.Value) bool {
	return a.Kind() == value.KindList && b.Kind() == value.KindList &&
		len(a.List()) == len(b.List()) && len(a.List()) > 0 && &a.List()[0] == &b.List()[0]
}

// meet notes a search of a list.
func (x *listIndex) meet(list value.Value, meter *budget.Meter) error {
	if !sameList(list, x.list) {
		if x.table != nil {
			x.table.Release()
		}
		// To remember a list is to keep it.
		meter.Release(x.bytes)
		*x = listIndex{list: list, bytes: value.Size(list), absent: value.Bool(false)}
		if err := meter.Spend(x.bytes); err != nil {
			return err
		}
	}
	if x.scans++; x.scans != scansBeforeHashing {
		return nil
	}
	x.table = value.NewTable(1, meter)
	for _, item := range list.List() {
		if item.IsNull() {
			x.absent = item
		} else if _, _, err := x.table.Add(item); err != nil {
			return err
		}
	}
	return nil
}
