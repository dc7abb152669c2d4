package exec

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// testWay is the [reach.Test] that keeps the edges which pass the step's tests, for the row in hand.
func (s *walkStage) testWay(from []value.Node, edges []graph.Edge) ([]graph.Edge, error) {
	for _, test := range s.step.Tests {
		kept := edges[:0]
		for part := range slices.Chunk(edges, batchRows) {
			var err error
			if kept, err = s.appendPassing(kept, test, from, part); err != nil {
				return nil, err
			}
		}
		edges = kept
	}
	return edges, nil
}

func (s *walkStage) appendPassing(kept []graph.Edge, test planner.WayTest, from []value.Node, edges []graph.Edge) ([]graph.Edge, error) {
	defer s.meter.Rewind(s.meter.Mark())
	picks := s.pool.indexes.take(len(edges))
	defer s.pool.indexes.put(picks)
	tested := s.in.derive(picks)
	defer tested.release()
	elements := tested.newColumn()
	for i, e := range edges {
		picks[i] = int32(s.row) //nolint:gosec // A row was an int32.
		if test.OfNodes {
			elements[i] = value.OfNode(e.To)
		} else {
			elements[i] = value.OfRelationship(reach.Relationship(from[e.From], e))
		}
	}
	tested.bind(test.Variable.Slot, elements)
	passing, err := s.filter([]syntax.Expr{test.Condition}, tested)
	for _, i := range passing {
		kept = append(kept, edges[i])
	}
	return kept, err
}

// readAhead has a remote graph read each level once for all of a batch's walks, with what their conditions will ask about it.
func (s *walkStage) readAhead(rows []int32) error {
	if !s.graph.Remote() {
		return nil
	}
	if s.loops != nil {
		if err := s.loops.ReadAhead(s.starts, nil, nil); err != nil {
			return err
		}
	}
	s.row = int(rows[0])
	// Where the rows differ in what they may take, the walk for them all must take everything.
	var inputs lastRow
	inputs.replace(s.in, s.step.Inputs, s.row)
	isAlike := !slices.ContainsFunc(rows[1:], func(row int32) bool { return !inputs.replace(s.in, s.step.Inputs, int(row)) })
	return s.walker.ReadAhead(s.starts, s.ends, func(from []value.Node, edges []graph.Edge) (_ []graph.Edge, err error) {
		if isAlike {
			edges, err = s.testWay(from, edges)
		}
		if err == nil && (len(s.step.Conditions) > 0 || !isAlike && len(s.step.Tests) > 0) {
			err = s.readProperties(from, edges)
		}
		return edges, err
	})
}

// readProperties has the graph read the properties of some edges, and the records of the nodes that they lead to.
func (s *walkStage) readProperties(from []value.Node, edges []graph.Edge) error {
	for part := range slices.Chunk(edges, batchRows) {
		nodes, relationships := make([]value.Node, len(part)), make([]value.Relationship, len(part))
		for i, e := range part {
			nodes[i], relationships[i] = e.To, reach.Relationship(from[e.From], e)
		}
		if err := s.graph.Records(s.ctx, nodes, make([]relations.Record, len(part))); err != nil {
			return err
		}
		if err := s.graph.RelationProperties(s.ctx, relationships, make([][]byte, len(part))); err != nil {
			return err
		}
	}
	return nil
}
