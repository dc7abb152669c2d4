package exec

import (
	"math"

	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

func (r *run) pushFiltered(step *planner.Filter, in *batch, out output) error {
	rows, err := r.filter(step.Conditions, in)
	if err != nil {
		return err
	}
	kept := in.subset(rows)
	defer kept.release()
	return out.push(kept)
}

func (r *run) pushProjected(step *planner.Project, in *batch, out output) error {
	projected := in.view()
	defer projected.release()
	for _, item := range step.Items {
		values, err := r.eval(item.Expr, projected)
		if err != nil {
			return err
		}
		projected.bind(item.Slot, values)
	}
	return out.push(projected)
}

func (r *run) pushUnwound(step *planner.Unwind, in *batch, out output) error {
	lists, err := r.eval(step.List, in)
	if err != nil {
		return err
	}
	unwound := in.extend(out.push, step.Variable.Slot)
	for row, list := range lists {
		// Null has no items, and any other value that is no list is its own only item.
		items := lists[row : row+1]
		if list.IsNull() {
			continue
		} else if list.Kind() == value.KindList {
			items = list.List()
		}
		for _, item := range items {
			if out.settled(in, row) {
				break
			}
			if err := unwound.add(row, item); err != nil {
				return err
			}
		}
	}
	return unwound.flush()
}

// pageStage counts the rows of each origin, and passes on those from one place to another.
type pageStage struct {
	out      output
	from, to int64
	// upstream is what the stages before this one are told is wanted. It is nil if there is no limit.
	upstream *demand

	origin int32
	seen   int64
}

func (r *run) newPage(step *planner.Page, start *batch, out output) (stage, error) {
	from, to, err := r.pageBounds(step)
	page := &pageStage{out: out, from: from, to: to}
	if step.Limit != nil {
		page.upstream = &demand{open: start.rows}
		if from == to {
			page.upstream.open = 0
		}
	}
	return page, err
}

func (s *pageStage) push(in *batch) error {
	rows := in.newIndexes()[:0]
	for row, origin := range in.origins() {
		if origin != s.origin {
			s.origin, s.seen = origin, 0
		}
		if s.from <= s.seen && s.seen < s.to {
			rows = append(rows, int32(row))
		}
		s.seen++
		if s.upstream != nil && (s.seen == s.to || s.out.settled(in, row)) {
			s.upstream.settle(origin)
		}
	}
	kept := in.subset(rows)
	defer kept.release()
	return s.out.push(kept)
}

// pageBounds returns the index of a page's first row, and of the one after its last.
func (r *run) pageBounds(page *planner.Page) (from, to int64, err error) {
	if from, err = r.rowCount("SKIP", page.Skip, 0); err != nil {
		return 0, 0, err
	}
	limit, err := r.rowCount("LIMIT", page.Limit, math.MaxInt64)
	return from, from + min(limit, math.MaxInt64-from), err
}

func (r *run) rowCount(keyword string, expr syntax.Expr, ifAbsent int64) (int64, error) {
	if expr == nil {
		return ifAbsent, nil
	}
	count, err := r.constant(expr)
	switch {
	case err != nil:
		return 0, err
	case count.Kind() != value.KindInt:
		return 0, syntax.Errorf(expr.At(), "%s takes an integer, but this is %s", keyword, count.Kind())
	case count.Int() < 0:
		return 0, syntax.Errorf(expr.At(), "%s must not be negative, but this is %d", keyword, count.Int())
	}
	return count.Int(), nil
}
