package reach_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

var (
	downA, upA = relations.Form{Type: "A"}, relations.Form{Type: "A", Direction: relations.Up}
	downB, upB = relations.Form{Type: "B"}, relations.Form{Type: "B", Direction: relations.Up}
	down, up   = relations.Form{}, relations.Form{Direction: relations.Up}

	formSets = [][]relations.Form{{downA}, {upA}, {down}, {up}, {downA, upA}, {down, up}, {downA, upB}, {downA, downB, upA}}
)

// link is a relation between two numbered nodes.
type link struct {
	source, target int
	relationType   string
}

// trail is some links, and the node where they end.
type trail struct {
	end   int
	links []link
}

func (t trail) String() string { return fmt.Sprint(t.links, t.end) }

// puzzle is a small graph, with all that a walker is told.
type puzzle struct {
	links []link
	chain reach.Chain
	// No trail takes avoided, or comes to closed.
	avoided []link
	closed  int
}

const noNode = -1

func randomPuzzle(rng *rand.Rand) puzzle {
	p := puzzle{closed: noNode}
	nodes, isAcyclic := 3+rng.IntN(6), rng.IntN(4) == 0
	for range 3 + rng.IntN(8) {
		l := link{rng.IntN(nodes), rng.IntN(nodes), []string{"A", "A", "B"}[rng.IntN(3)]}
		if isAcyclic && l.source > l.target {
			l.source, l.target = l.target, l.source
		}
		if l.source != l.target && !slices.Contains(p.links, l) {
			p.links = append(p.links, l)
		}
	}
	if len(p.links) == 0 {
		return randomPuzzle(rng)
	}
	forms := formSets[rng.IntN(len(formSets))]
	p.chain = reach.Chain{Forms: forms, Min: []int{0, 1, 1, 2, 3, 5}[rng.IntN(6)], Max: reach.Unbounded, Acyclic: isAcyclic && len(forms) == 1}
	if rng.IntN(2) == 0 {
		p.chain.Max = rng.IntN(7)
	}
	if rng.IntN(4) == 0 {
		p.avoided = p.links[:1]
	}
	if rng.IntN(4) == 0 {
		p.closed = p.links[rng.IntN(len(p.links))].target
	}
	return p
}

// nodes returns those that exist and are not closed.
func (p puzzle) nodes() (nodes []int) {
	for _, l := range p.links {
		nodes = append(nodes, l.source, l.target)
	}
	slices.Sort(nodes)
	return slices.DeleteFunc(slices.Compact(nodes), func(n int) bool { return n == p.closed })
}

// onward returns each link by which some forms leave a node, as a trail.
func (p puzzle) onward(from int, forms []relations.Form) (steps []trail) {
	for _, l := range p.links {
		for _, form := range forms {
			near, far := l.source, l.target
			if form.Direction == relations.Up {
				near, far = far, near
			}
			if near == from && far != p.closed && (form.Type == "" || form.Type == l.relationType) && !slices.Contains(p.avoided, l) {
				steps = append(steps, trail{far, []link{l}})
			}
		}
	}
	return steps
}

// trails lists the chain's trails from a node, by the definition.
func (p puzzle) trails(start int) (all []trail) {
	var extend func(t trail)
	extend = func(t trail) {
		if p.chain.Min <= len(t.links) && len(t.links) <= p.chain.Max {
			all = append(all, t)
		}
		for _, step := range p.onward(t.end, p.chain.Forms) {
			if !slices.Contains(t.links, step.links[0]) && len(t.links) < p.chain.Max {
				extend(trail{step.end, slices.Concat(t.links, step.links)})
			}
		}
	}
	extend(trail{end: start})
	return all
}

// solver is a walker on a puzzle's graph.
type solver struct {
	*reach.Walker
	nodeOf   map[int]value.Node
	numberOf map[value.Node]int
}

func entityOf(n int) relations.Entity { return relations.Entity{Type: "N", ID: fmt.Sprint(n)} }

// solvers returns one on memory as it is, and one that takes it for any reader, and reads ahead.
func (p puzzle) solvers(t *testing.T, meter *budget.Meter) (solvers []solver) {
	commit := model.Commit{Version: model.Version{Revision: 1}}
	for _, l := range p.links {
		commit.Linked = append(commit.Linked, model.LinkChange{Link: relations.Link{Source: entityOf(l.source), Type: l.relationType, Target: entityOf(l.target)}})
	}
	editor := memory.Empty().EditAll()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	tenant := editor.Finish(commit.Version)

	for _, reader := range []model.Reader{tenant, struct{ model.Reader }{tenant}} {
		g := graph.Open(reader, nil)
		s := solver{reach.NewWalker(t.Context(), g, meter, p.chain), map[int]value.Node{}, map[value.Node]int{}}
		numbers := puzzle{links: p.links, closed: noNode}.nodes()
		entities, nodes := make([]relations.Entity, len(numbers)), make([]value.Node, len(numbers))
		for i, n := range numbers {
			entities[i] = entityOf(n)
		}
		require.NoError(t, g.Find(t.Context(), entities, nodes))
		for i, n := range numbers {
			s.nodeOf[n], s.numberOf[nodes[i]] = nodes[i], n
		}
		for _, l := range p.avoided {
			s.Avoid = append(s.Avoid, value.Relationship{Source: s.nodeOf[l.source], Target: s.nodeOf[l.target], Type: l.relationType})
		}
		if p.closed != noNode {
			s.Test = func(_ []value.Node, edges []graph.Edge) ([]graph.Edge, error) {
				return slices.DeleteFunc(edges, func(e graph.Edge) bool { return e.To == s.nodeOf[p.closed] }), nil
			}
		}
		if g.Remote() {
			require.NoError(t, s.ReadAhead(nodes[:1], nodes[:1], nil))
		}
		solvers = append(solvers, s)
	}
	return solvers
}

func (s solver) trail(end value.Node, relationships []value.Relationship) trail {
	t := trail{end: s.numberOf[end]}
	for _, r := range relationships {
		t.links = append(t.links, link{s.numberOf[r.Source], s.numberOf[r.Target], r.Type})
	}
	return t
}

func (s solver) ends(t *testing.T, start int) (ends []int) {
	require.NoError(t, s.Ends(s.nodeOf[start], func(nodes []value.Node) error {
		for _, node := range nodes {
			ends = append(ends, s.numberOf[node])
		}
		return nil
	}))
	return ends
}
