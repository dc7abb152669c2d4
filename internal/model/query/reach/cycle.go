package reach

import "github.com/armp/armp/internal/model/query/value"

// The marks of a search for any loop. A node is on the way until all that it leads to has been cleared.
const (
	onTheWay = iota + 1
	cleared
)

// LeadsToLoop reports whether a node leads to any loop, however far away. The chain's forms must have one direction.
// It passes over what it has cleared for earlier nodes, so many starts cost as much as one.
func (w *Walker) LeadsToLoop(start value.Node) (found bool, err error) {
	t := &w.trails
	t.stops, t.edges = t.stops[:0], t.edges[:0]
	found, err = w.comeTo(start)
	for len(t.stops) > 0 && !found && err == nil {
		at := &t.stops[len(t.stops)-1]
		if at.next < at.last {
			at.next++
			if e := t.edges[at.next-1]; !e.Leaf {
				found, err = w.comeTo(e.To)
			}
			continue
		}
		var mark *uint64
		if mark, err = w.searched.at(&w.account, at.node); err == nil {
			*mark, t.stops, t.edges = cleared, t.stops[:len(t.stops)-1], t.edges[:at.first]
		}
	}
	// The nodes that are still on the way lead to the loop. They keep their marks, which tell a later search so at once.
	return found, err
}

// comeTo reports whether a node is on the way already. If the search has not met it, it becomes the next stop.
func (w *Walker) comeTo(node value.Node) (isOnTheWay bool, err error) {
	t := &w.trails
	if mark := w.searched.get(node); mark != 0 {
		return mark == onTheWay, nil
	}
	if err := w.readTo(&w.forward, len(t.stops)); err != nil {
		return false, err
	}
	mark, err := w.searched.at(&w.account, node)
	if err != nil {
		return false, err
	}
	*mark, t.one[0] = onTheWay, node
	first := len(t.edges)
	if err := w.expand(&t.edges, t.one[:], w.chain.Forms); err != nil {
		return false, err
	}
	return false, push(&w.account, &t.stops, stop{node, first, first, len(t.edges)})
}
