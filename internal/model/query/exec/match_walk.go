package exec

import (
	"errors"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/value"
)

// errRowDone ends the walk from one row, since nothing more of it is wanted.
var errRowDone = errors.New("the row needs no more matches")

// walkStage follows a chain of relations from each row in turn, so that the order of its rows does not depend on the batches.
type walkStage struct {
	*run
	step   *planner.Walk
	out    output
	walker *reach.Walker
	// loops is nil unless the step has onward forms, among which it looks for loops.
	loops *reach.Walker

	// These describe the walk in hand.
	in           *batch
	row          int
	made         *longRows
	starts, ends []value.Node

	// These are of the row before, whose walk the next may build on.
	origin       int32
	inputs, kept lastRow
}

func newWalkStage(r *run, step *planner.Walk, out output) (_ stage, err error) {
	var links graph.Links = r.graph
	if step.EndLabel != "" {
		if links, err = r.graph.Toward(step.EndLabel, step.Chain.Forms); err != nil {
			return nil, err
		}
	}
	s := &walkStage{run: r, step: step, out: out, walker: reach.NewWalker(r.ctx, links, r.meter, step.Chain)}
	s.walker.Pause = s.pause
	if len(step.Tests) > 0 {
		s.walker.Test = s.testWay
	}
	if step.Onward != nil {
		s.loops = reach.NewWalker(r.ctx, r.graph, r.meter, reach.Chain{Forms: step.Onward})
	}
	return s, nil
}

func (s *walkStage) finish() error {
	s.walker.Release()
	if s.loops != nil {
		s.loops.Release()
	}
	return nil
}

func (s *walkStage) push(in *batch) error {
	rows, err := legRows(&s.step.Leg, in)
	if err != nil || len(rows) == 0 {
		return err
	}
	slots := legSlots(&s.step.Leg)
	if s.step.Path != nil {
		slots = append(slots, s.step.Path.Slot)
	}
	s.in, s.made = in, s.newLongRows(in, s.out.push, slots...)
	defer s.made.release()
	s.starts = nodesAt(s.starts, in, s.step.From, rows)
	if s.step.ToIsBound {
		s.ends = nodesAt(s.ends, in, s.step.To, rows)
	}
	if err := s.readAhead(rows); err != nil {
		return err
	}

	walk := s.walkFunc()
	for i, row := range rows {
		if s.row = int(row); s.out.settled(in, s.row) {
			continue
		}
		if err := s.prepareWalker(); err != nil {
			return err
		}
		end := value.NoNode
		if s.step.ToIsBound {
			end = s.ends[i]
		}
		if err := walk(s.starts[i], end); err != nil && !errors.Is(err, errRowDone) {
			return err
		}
	}
	return s.made.flush()
}

// walkFunc returns the function that makes the rows for one start, and for one end if that is bound.
func (s *walkStage) walkFunc() func(start, end value.Node) error {
	switch {
	case s.loops != nil:
		return s.endsUnlessLooped
	case s.step.Goal == planner.EachTrail && !s.step.ToIsBound && s.step.Relationship == nil && s.step.Path == nil:
		visit := s.addEnds
		return func(start, _ value.Node) error { return s.walker.TrailEnds(start, visit) }
	case s.step.Goal == planner.EachTrail:
		visit := s.visitTrail
		return func(start, end value.Node) error { return s.walker.Trails(start, end, visit) }
	case s.step.Goal != planner.EachEnd:
		return s.newShortestSearch().between
	case s.step.ToIsBound:
		return func(start, end value.Node) error {
			if connects, err := s.walker.Connects(start, end); !connects {
				return err
			}
			return s.made.add(s.row)
		}
	}
	visit := s.addEnds
	return func(start, _ value.Node) error { return s.walker.Ends(start, visit) }
}

// endsUnlessLooped gives each end once, with no relationships, unless the start leads to a loop on which a later hop could take one of them.
func (s *walkStage) endsUnlessLooped(start, end value.Node) error {
	isLooped, err := s.loops.LeadsToLoop(start)
	switch {
	case err != nil:
		return err
	case isLooped:
		return s.walker.Trails(start, end, s.visitTrail)
	case s.step.ToIsBound:
		if connects, err := s.walker.Connects(start, end); !connects {
			return err
		}
		return s.visitTrail(end, nil)
	}
	s.walker.Forget()
	return s.walker.Ends(start, func(ends []value.Node) (err error) {
		for i := 0; i < len(ends) && err == nil; i++ {
			err = s.visitTrail(ends[i], nil)
		}
		return err
	})
}

func (s *walkStage) visitTrail(end value.Node, trail []value.Relationship) error {
	return s.addTrail(s.made, end, trail)
}

// pause passes on the rows so far. A walk may go on for long with no more, and LIMIT or EXISTS may need no more.
func (s *walkStage) pause() error {
	if err := s.made.flush(); err != nil {
		return err
	}
	return s.doneIfSettled()
}

func (s *walkStage) doneIfSettled() error {
	if s.out.settled(s.in, s.row) {
		return errRowDone
	}
	return nil
}

func (s *walkStage) addEnds(nodes []value.Node) error {
	if err := s.made.addNodes(s.row, nodes); err != nil {
		return err
	}
	return s.doneIfSettled()
}

// addTrail adds a row with those of a trail's end, relationships and path that the step binds.
func (s *walkStage) addTrail(made *longRows, end value.Node, trail []value.Relationship) error {
	values := make([]value.Value, 0, 3)
	if !s.step.ToIsBound {
		values = append(values, value.OfNode(end))
	}
	if s.step.Relationship != nil || s.step.Path != nil {
		var err error
		if values, err = s.appendTrail(values, made, trail); err != nil {
			return err
		}
	}
	if err := made.add(s.row, values...); err != nil {
		return err
	}
	return s.doneIfSettled()
}

func (s *walkStage) appendTrail(values []value.Value, made *longRows, trail []value.Relationship) ([]value.Value, error) {
	list, err := made.newItems(len(trail))
	if err != nil {
		return nil, err
	}
	for _, r := range trail {
		list = append(list, value.OfRelationship(r))
	}
	first := s.step.From
	if s.step.Backward {
		slices.Reverse(list)
		first = s.step.To
	}

	switch {
	case s.step.Relationship == nil:
	case s.step.IsList:
		values = append(values, value.List(list))
	default:
		values = append(values, list[0])
	}
	if s.step.Path == nil {
		return values, nil
	}
	path, err := made.newItems(2*len(list) + 1)
	if err != nil {
		return nil, err
	}
	path = append(path, s.in.column(first.Slot)[s.row])
	return append(values, value.Path(extendPath(path, list))), nil
}
