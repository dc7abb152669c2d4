package reach

import (
	"iter"
	"slices"

	"github.com/armp/armp/internal/model/query/value"
)

// ball is all the nodes within some distance of a center, with the shortest ways to each.
type ball struct {
	// keepsAll is set to keep every relation that was followed, and not only those of shortest ways.
	keepsAll bool

	// nodes has the center and then each level in turn. The last level starts at rim.
	nodes       []value.Node
	rim, radius int
	// places has one more than each node's index in nodes.
	places  marks
	entries []entry
	links   []link
}

// entry is a node's distance from the center, and the two ends of its list of links.
type entry struct{ distance, first, last int }

// link is a relation that leads to a node, from the one at some place.
type link struct {
	relationship value.Relationship
	from, next   int
}

func (b *ball) reset() {
	b.nodes, b.entries, b.links, b.rim, b.radius = b.nodes[:0], b.entries[:0], b.links[:0], 0, 0
	b.places.reset()
}

func (b *ball) restart(a *account, center value.Node) error {
	b.reset()
	_, err := b.enter(a, center)
	return err
}

func (b *ball) isAround(center value.Node) bool { return len(b.nodes) > 0 && b.nodes[0] == center }

func (b *ball) canGrow() bool { return b.rim < len(b.nodes) }

func (b *ball) find(node value.Node) (place int, ok bool) {
	place = int(b.places.get(node)) - 1 //nolint:gosec // It was an index.
	return place, place != none
}

// enter returns a node's place, and adds it to the last level if it has none.
func (b *ball) enter(a *account, node value.Node) (int, error) {
	mark, err := b.places.at(a, node)
	if err != nil {
		return none, err
	}
	if *mark == 0 {
		*mark = uint64(len(b.nodes)) + 1
		if err = push(a, &b.nodes, node); err == nil {
			err = push(a, &b.entries, entry{b.radius, none, none})
		}
	}
	return int(*mark) - 1, err //nolint:gosec // It was an index.
}

// connect notes a relation that leads from a place to a node.
func (b *ball) connect(a *account, from int, by value.Relationship, to value.Node) error {
	place, err := b.enter(a, to)
	if err != nil || place < b.rim && !b.keepsAll {
		return err
	}
	if e := &b.entries[place]; e.first == none {
		e.first, e.last = len(b.links), len(b.links)
	} else {
		b.links[e.last].next, e.last = len(b.links), len(b.links)
	}
	return push(a, &b.links, link{by, from, none})
}

// grow adds a level to a ball.
func (w *Walker) grow(s *side, b *ball, a *account) error {
	if err := w.readTo(s, b.radius); err != nil {
		return err
	}
	level, done := b.nodes[b.rim:], b.rim
	b.rim = len(b.nodes)
	b.radius++
	for part := range slices.Chunk(level, w.part) {
		edges, err := w.expandPart(part, s.forms)
		for i := 0; err == nil && i < len(edges); i++ {
			e := edges[i]
			err = b.connect(a, done+int(e.From), Relationship(part[e.From], e), e.To)
		}
		if err != nil {
			// Half a level is of no use to a later walk.
			b.reset()
			return err
		}
		done += len(part)
	}
	return nil
}

// ways yields each shortest way from a node to the center, in one slice.
func (b *ball) ways(node value.Node) iter.Seq[[]value.Relationship] {
	return func(yield func([]value.Relationship) bool) {
		place, _ := b.find(node)
		length := b.entries[place].distance
		way, chosen := make([]value.Relationship, 0, length), make([]int, 0, length)
		for l := b.entries[place].first; ; {
			for ; l != none; l = b.entries[b.links[l].from].first {
				way, chosen = append(way, b.links[l].relationship), append(chosen, l)
			}
			if !yield(way) {
				return
			}
			// The next way parts from this one as late as it can.
			for l == none {
				last := len(chosen) - 1
				if last < 0 {
					return
				}
				l, way, chosen = b.links[chosen[last]].next, way[:last], chosen[:last]
			}
		}
	}
}
