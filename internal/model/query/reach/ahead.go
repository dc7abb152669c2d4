package reach

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// side is the walking that goes out from starts, or back from ends.
type side struct {
	forms []relations.Form
	ahead lookahead
	ball  ball
}

// lookahead is one breadth-first walk from all the nodes that later walks will leave. It only has the graph read what they will ask for.
type lookahead struct {
	test Test
	seen marks
	// level has the nodes whose distance is depth, which are the next to be expanded.
	level, next []value.Node
	depth       int
	edges       []graph.Edge
}

// ReadAhead tells the walker the starts and ends of its next walks. When one of them goes a level deeper than any before it, that level
// is then read for them all. So a remote graph is asked once for a level, though each walk asks for a few nodes at a time.
//
// The test, which may be nil, is given each level's edges. It must keep all that any of the walks may take.
func (w *Walker) ReadAhead(starts, ends []value.Node, test Test) error {
	if err := w.forward.ahead.restart(&w.account, starts, test); err != nil {
		return err
	}
	return w.backward.ahead.restart(&w.account, ends, test)
}

func (l *lookahead) restart(a *account, nodes []value.Node, test Test) error {
	l.seen.reset()
	l.test, l.next, l.depth = test, l.next[:0], 0
	for _, node := range nodes {
		if err := l.enter(a, node); err != nil {
			return err
		}
	}
	l.level, l.next = l.next, l.level[:0]
	return nil
}

func (l *lookahead) enter(a *account, node value.Node) error {
	if isNew, err := l.seen.add(a, node); !isNew {
		return err
	}
	return push(a, &l.next, node)
}

// readTo reads the relations of all the nodes that are within a distance of those that the walker was told of.
func (w *Walker) readTo(s *side, distance int) error {
	for l := &s.ahead; len(l.level) > 0 && l.depth <= distance; l.depth++ {
		for part := range slices.Chunk(l.level, w.part) {
			if err := w.readPart(l, part, s.forms); err != nil {
				return err
			}
		}
		l.level, l.next = l.next, l.level[:0]
	}
	return nil
}

func (w *Walker) readPart(l *lookahead, part []value.Node, forms []relations.Form) error {
	l.edges = l.edges[:0]
	err := w.read(&l.edges, part, forms)
	edges := l.edges
	if err == nil && l.test != nil && len(edges) > 0 {
		edges, err = l.test(part, edges)
	}
	for i := 0; err == nil && i < len(edges); i++ {
		err = l.enter(&w.account, edges[i].To)
	}
	return err
}
