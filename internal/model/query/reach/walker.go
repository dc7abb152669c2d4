// Package reach walks a graph: breadth first to what can be reached, along every trail, or by the shortest.
//
// A trail is a path that takes no relation twice, though it may pass a node twice. Nothing here recurses, so a walk may be of any depth.
// What a walk visits, and in which order, depends only on the order in which the graph gives relations.
package reach

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

const (
	// A level is expanded in parts. In memory they are small enough for the processor's cache, and in Postgres large enough to be worth a round trip.
	localPart, remotePart = 128, 4096
	// relationsPerPause is about a millisecond of walking.
	relationsPerPause = 1 << 16
)

// Unbounded is a length that no walk reaches.
const Unbounded = 1<<31 - 1

// none is the length of a trail that does not exist.
const none = -1

// Chain says which trails a walk looks for.
type Chain struct {
	// Forms has the ways to go on from a node. No relation may fit two of them in one direction.
	Forms []relations.Form
	// Min and Max bound the number of relations.
	Min, Max int
	// Acyclic may be set if the forms cannot lead back to a node.
	Acyclic bool
}

// Test moves those of some edges that a walk may take to the front of the slice, in order, and returns that part of it.
type Test func(from []value.Node, edges []graph.Edge) ([]graph.Edge, error)

// Walker makes one walk at a time, and keeps its memory from each for the next. A visitor must not call it, nor keep the slice that it is given.
// A walk stops at a visitor's error, and returns it.
type Walker struct {
	// Avoid has relationships that no walk takes, and Test, if set, rules out more. Call [Walker.Forget] after a change to what they allow.
	Avoid []value.Relationship
	Test  Test
	// Pause, if set, is called now and then. It lets a caller pass on what a long walk has found so far, or stop it.
	Pause func() error

	ctx     context.Context
	graph   graph.Links
	account account
	chain   Chain
	// oneWay is set if all of the chain's forms have one direction, and reversible if it can take a relation and then come back by it.
	oneWay, reversible bool
	part               int
	sincePause         int

	// into is the list that collect appends to. Binding that method only once saves an allocation for each call of the graph.
	into    *[]graph.Edge
	collect func([]graph.Edge) error
	// edges holds one part of a level.
	edges []graph.Edge

	spread            spread
	trails            trails
	forward, backward side
	meetings          []value.Node
	// searched has what [Walker.LeadsToLoop] has learnt of each node.
	searched marks
	// inner makes the walks that one of this walker's has inside it.
	inner *Walker
}

// NewWalker returns a walker that looks for a chain, which [Walker.Follow] alone does without. It charges the meter until it is released.
func NewWalker(ctx context.Context, g graph.Links, meter *budget.Meter, chain Chain) *Walker {
	w := &Walker{ctx: ctx, graph: g, account: account{meter: meter}, part: localPart}
	if g.Remote() {
		w.part = remotePart
	}
	w.chain, w.oneWay, w.reversible = chain, IsOneWay(chain.Forms), isReversible(chain.Forms)
	w.forward.forms, w.backward.forms = chain.Forms, Reversed(chain.Forms)
	w.collect, w.spread.cross = w.appendEdges, w.crossEdges
	return w
}

// UseContext gives the walker's next walks another context, so that it can serve one request after another.
func (w *Walker) UseContext(ctx context.Context) { w.ctx = ctx }

// Forget keeps the next walk from building on those before it.
func (w *Walker) Forget() {
	w.spread.seen.reset()
	w.forward.ball.reset()
}

// Release gives the walker's memory back to the meter. The walker is of no more use.
func (w *Walker) Release() {
	w.account.release()
	if w.inner != nil {
		w.inner.Release()
	}
}

// expand appends to a list the edges by which a walk may leave some nodes.
func (w *Walker) expand(list *[]graph.Edge, from []value.Node, forms []relations.Form) error {
	if err := w.pause(); err != nil {
		return err
	}
	start := len(*list)
	if err := w.read(list, from, forms); err != nil {
		return err
	}
	edges, err := w.allowed(from, (*list)[start:])
	*list = (*list)[:start+len(edges)]
	return err
}

func (w *Walker) pause() error {
	if w.sincePause < relationsPerPause || w.Pause == nil {
		return nil
	}
	w.sincePause = 0
	return w.Pause()
}

// allowed is a [Test] that applies both Avoid and Test.
func (w *Walker) allowed(from []value.Node, edges []graph.Edge) ([]graph.Edge, error) {
	if err := w.account.meter.Tick(len(edges) * len(w.Avoid)); err != nil {
		return nil, err
	}
	if len(w.Avoid) > 0 {
		edges = slices.DeleteFunc(edges, func(e graph.Edge) bool { return slices.Contains(w.Avoid, Relationship(from[e.From], e)) })
	}
	if w.Test == nil || len(edges) == 0 {
		return edges, nil
	}
	return w.Test(from, edges)
}

// expandPart returns the edges by which a walk may leave a part of a level. They last until the next call.
func (w *Walker) expandPart(part []value.Node, forms []relations.Form) ([]graph.Edge, error) {
	w.edges = w.edges[:0]
	err := w.expand(&w.edges, part, forms)
	return w.edges, err
}

// read appends to a list all the edges that leave some nodes.
func (w *Walker) read(list *[]graph.Edge, from []value.Node, forms []relations.Form) error {
	if err := w.account.meter.Tick(len(from)); err != nil || len(forms) == 0 {
		return err
	}
	w.into = list
	return w.graph.Expand(w.ctx, from, forms, w.collect)
}

func (w *Walker) appendEdges(edges []graph.Edge) error {
	if err := reserve(&w.account, w.into, len(edges)); err != nil {
		return err
	}
	*w.into = append(*w.into, edges...)
	w.sincePause += len(edges)
	return w.account.meter.Tick(len(edges))
}

// isDeadEnd reports whether the graph has said that no trail goes on from an edge. It need not say, so nothing but speed may depend on it.
func (w *Walker) isDeadEnd(e *graph.Edge) bool { return e.Leaf && (w.oneWay || e.Sole) }
