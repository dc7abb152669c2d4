package exec

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
)

// scanStage continues each row with the nodes of a selection.
type scanStage struct {
	*run
	step *planner.Scan
	out  output
}

// scanMemo is what a scan remembers through a run.
type scanMemo struct {
	batches int
	// all is nil until the scan has been needed often enough to keep its nodes.
	all *scanned
}

func (s *scanStage) push(in *batch) error {
	memo, _ := s.memo[s.step].(*scanMemo)
	if memo == nil {
		memo = &scanMemo{}
		s.memo[s.step] = memo
	}
	memo.batches++
	switch {
	case s.step.Join != nil:
		return s.join(in, memo)
	case memo.batches == 1 && in.rows == 1:
		return s.scan(in, nil, s.out.push)
	}

	if memo.all == nil {
		all, err := s.collect(in, nil)
		if err != nil {
			return err
		}
		memo.all = all
	}
	made := in.extend(s.out.push, s.step.Node.Slot)
	for row := range in.rows {
		for _, node := range memo.all.nodes {
			if s.out.settled(in, row) {
				break
			}
			if err := made.add(row, value.OfNode(node)); err != nil {
				return err
			}
		}
	}
	return made.flush()
}

// scan continues a batch's first row with each node that meets the step's conditions, and any further ones.
func (s *scanStage) scan(in *batch, further []graph.Condition, emit func(*batch) error) error {
	selection, canMatch, err := s.selection()
	if !canMatch {
		return err
	}
	selection.Conditions = append(selection.Conditions, further...)
	if len(s.step.Tests) > 0 {
		emit = s.tested(emit)
	}
	made := in.extend(emit, s.step.Node.Slot)
	err = s.eachNode(selection, func(nodes []value.Node) error { return made.addNodes(0, nodes) })
	if err != nil {
		return err
	}
	return made.flush()
}

// tested returns a function that passes on only the rows that meet the step's tests.
func (s *scanStage) tested(emit func(*batch) error) func(*batch) error {
	return func(found *batch) error {
		defer s.meter.Rewind(s.meter.Mark())
		rows, err := s.filter(s.step.Tests, found)
		if err != nil || len(rows) == 0 {
			return err
		}
		kept := found.subset(rows)
		defer kept.release()
		return emit(kept)
	}
}

// eachNode visits the nodes of a selection. Where the step has a choice of labels, a node comes with the first that it has.
func (s *scanStage) eachNode(selection graph.Selection, visit func([]value.Node) error) error {
	if len(s.step.AnyLabel) == 0 {
		return s.graph.Scan(s.ctx, selection, visit)
	}
	var has []bool
	for i, label := range s.step.AnyLabel {
		selection.Labels = append(slices.Clip(s.step.Labels), label)
		err := s.graph.Scan(s.ctx, selection, func(nodes []value.Node) error {
			for _, earlier := range s.step.AnyLabel[:i] {
				has = slices.Grow(has[:0], len(nodes))[:len(nodes)]
				if err := s.graph.HasLabel(s.ctx, nodes, earlier, has); err != nil {
					return err
				}
				others := nodes[:0]
				for at, node := range nodes {
					if !has[at] {
						others = append(others, node)
					}
				}
				nodes = others
			}
			return visit(nodes)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// selection evaluates the step's constants, and reports whether any node can meet them.
func (s *scanStage) selection() (_ graph.Selection, canMatch bool, err error) {
	selection := graph.Selection{Labels: s.step.Labels}
	for _, c := range s.step.Comparisons {
		condition := graph.Condition{Key: c.Key, Operator: c.Operator}
		if c.Value != nil {
			if condition.Value, err = s.constant(c.Value); err != nil || condition.Value.IsNull() {
				return selection, false, err
			}
			if c.Operator == value.In && condition.Value.Kind() != value.KindList {
				return selection, false, notAList(c.Value, condition.Value)
			}
		}
		if c.OfNames {
			if condition.Value, err = s.idsOf(condition.Value); err != nil {
				return selection, false, err
			}
		}
		selection.Conditions = append(selection.Conditions, condition)
	}
	if first := s.step.First; first != nil {
		// It is for LIMIT to refuse a count that makes no sense.
		if count, err := s.constant(first.Count); err == nil && count.Kind() == value.KindInt && count.Int() > 0 {
			selection.First = &graph.First{Key: first.Key, Descending: first.Descending, Ties: first.Ties, TiesByID: first.TiesByID, Count: int(count.Int())}
		}
	}
	return selection, true, nil
}

// idsOf returns the ID in a name of the form TYPE/ID, or those in a list of names. It leaves anything else as it is.
func (r *run) idsOf(names value.Value) (value.Value, error) {
	if names.Kind() != value.KindList {
		return idOf(names), nil
	}
	if err := r.meter.Borrow(len(names.List()) * value.Bytes); err != nil {
		return value.Null(), err
	}
	ids := make([]value.Value, len(names.List()))
	for i, name := range names.List() {
		ids[i] = idOf(name)
	}
	return value.List(ids), nil
}

func idOf(name value.Value) value.Value {
	if name.Kind() != value.KindString {
		return name
	}
	_, id, _ := strings.Cut(name.Text(), "/")
	return value.String(id)
}

func notAList(expr syntax.Expr, v value.Value) error {
	return syntax.Errorf(expr.At(), "IN needs a list, but this is %s", v.Kind())
}

// scanned is the nodes of a scan, in its order.
type scanned struct {
	nodes []value.Node
	// For a join, keys numbers the nodes' keys. last has the place of the last node with each key, and before that of the one before each node, or -1.
	keys         *value.Table
	last, before []int32
	bytes        int
}

// scannedNodeBytes is what a node takes in the three lists, with the room that growing them leaves.
const scannedNodeBytes = 3 * 2 * int(unsafe.Sizeof(value.Node(0)))

// collect keeps the nodes of a scan, and indexes them if the step is a join.
func (s *scanStage) collect(in *batch, further []graph.Condition) (*scanned, error) {
	all := &scanned{}
	if s.step.Join != nil {
		all.keys = value.NewTable(1, s.meter)
	}
	return all, s.scan(in, further, func(found *batch) error {
		if err := s.meter.Spend(found.rows * scannedNodeBytes); err != nil {
			return err
		}
		all.bytes += found.rows * scannedNodeBytes
		for _, node := range found.column(s.step.Node.Slot) {
			all.nodes = append(all.nodes, node.Node())
		}
		if all.keys == nil {
			return s.tick(found.rows)
		}
		return s.indexKeys(all, found)
	})
}
