package reach

import (
	"math"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// loopSearch looks for the shortest trail from a node back to it.
//
// Such a trail comes back by another relation than its exit, the one that it left by. So each node is entered for the two nearest exits
// that lead to it: whichever relation closes the loop, one of them is different.
type loopSearch struct {
	account account
	// seen has the number of the exit for which a node has been entered, or enteredTwice. The numbers count from 1.
	seen marks
	// nodes has all that were entered, level by level, and exitOf the exit of each.
	nodes  []value.Node
	exitOf []uint64
}

const enteredTwice = math.MaxUint64

// shortestLoop returns the length of the shortest trail from a node back to it, or none. It ignores the chain's minimum.
func (w *Walker) shortestLoop(start value.Node) (int, error) {
	if w.chain.Acyclic {
		return none, nil
	}
	s := loopSearch{account: account{meter: w.account.meter}}
	defer s.account.release()
	exits, err := w.leave(&s, start)
	if err != nil {
		return none, err
	}
	for length, done := 2, 0; done < len(s.nodes) && length <= w.chain.Max; length++ {
		if err := w.readTo(&w.forward, length-1); err != nil {
			return none, err
		}
		for part := range slices.Chunk(s.nodes[done:], w.part) {
			edges, err := w.expandPart(part, w.chain.Forms)
			for i := 0; err == nil && i < len(edges); i++ {
				e := &edges[i]
				exit := s.exitOf[done+int(e.From)]
				if e.To == start && Relationship(part[e.From], *e) != exits[exit-1] {
					return length, nil
				}
				if e.To != start && !w.isDeadEnd(e) {
					err = s.enter(e.To, exit)
				}
			}
			if err != nil {
				return none, err
			}
			done += len(part)
		}
	}
	return none, nil
}

// leave enters the start's neighbors, and returns the exits that lead to them.
func (w *Walker) leave(s *loopSearch, start value.Node) (exits []value.Relationship, err error) {
	if err := w.readTo(&w.forward, 0); err != nil {
		return nil, err
	}
	edges, err := w.expandPart([]value.Node{start}, w.chain.Forms)
	for i := 0; err == nil && i < len(edges); i++ {
		if err = push(&s.account, &exits, Relationship(start, edges[i])); err == nil {
			err = s.enter(edges[i].To, uint64(len(exits)))
		}
	}
	return exits, err
}

func (s *loopSearch) enter(node value.Node, exit uint64) error {
	mark, err := s.seen.at(&s.account, node)
	if err != nil || *mark == exit || *mark == enteredTwice {
		return err
	}
	if *mark == 0 {
		*mark = exit
	} else {
		*mark = enteredTwice
	}
	if err := push(&s.account, &s.nodes, node); err != nil {
		return err
	}
	return push(&s.account, &s.exitOf, exit)
}
