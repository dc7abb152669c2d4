package exec

import (
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/value"
)

// shortestSearch makes the rows of shortestPath and allShortestPaths, for one row of a batch at a time.
type shortestSearch struct {
	*walkStage
	// candidates has paths of one length, which are yet to be tested.
	candidates *longRows
	found      bool
}

func (s *walkStage) newShortestSearch() *shortestSearch {
	search := &shortestSearch{walkStage: s}
	search.candidates = s.newLongRows(s.in, search.judge, s.made.slots...)
	return search
}

func (s *shortestSearch) between(start, end value.Node) error {
	defer s.candidates.release()
	s.found = false
	return s.walker.Shortest(reach.Search{Start: start, End: end, FromStart: s.step.FromStart, Visit: s.visit, Done: s.done})
}

func (s *shortestSearch) visit(trail []value.Relationship) error {
	if len(s.step.Conditions) > 0 {
		return s.addTrail(s.candidates, value.NoNode, trail)
	}
	if err := s.addTrail(s.made, value.NoNode, trail); err != nil {
		return err
	}
	return s.accepted()
}

func (s *shortestSearch) done() (bool, error) {
	err := s.candidates.flush()
	return s.found, err
}

// judge keeps the candidates that meet the step's conditions.
func (s *shortestSearch) judge(candidates *batch) error {
	defer s.meter.Rewind(s.meter.Mark())
	rows, err := s.filter(s.step.Conditions, candidates)
	if err != nil {
		return err
	}
	values := make([]value.Value, len(s.made.slots))
	for _, row := range rows {
		for i, slot := range s.made.slots {
			values[i] = candidates.column(slot)[row]
			s.made.bytes += value.Size(values[i])
		}
		if err := s.made.add(s.row, values...); err != nil {
			return err
		}
		if err := s.accepted(); err != nil {
			return err
		}
	}
	return nil
}

// accepted notes that a path has been kept, which may be all that the row needs.
func (s *shortestSearch) accepted() error {
	s.found = true
	if s.step.Goal == planner.OneShortest {
		return errRowDone
	}
	return nil
}
