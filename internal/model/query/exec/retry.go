package exec

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// retry follows a run that has met a fault with one that takes a row at a time, and emits the rest of the answer.
//
// A batch may have rows that a LIMIT, an EXISTS or a quantifier turns out not to need, and how many depends on the graph.
// The second run meets none of those, so whether a query fails, and with which fault, is the same in memory and on Postgres.
func (r *run) retry(fault *syntax.Error, emit func(columns [][]value.Value) error) error {
	again := newRun(r.env, r.program, r.inputs, 1)
	again.graph, again.emitted = unhurried{r.graph}, r.emitted
	err := again.runMain(emit)
	// This run is the slower by far. If it passes the budget, the fault is the more useful thing to report.
	if errors.Is(err, relations.ErrTooLarge) || err != nil && r.ctx.Err() != nil {
		return fault
	}
	return err
}

// unhurried is a graph that gives a walk no more than its next edge, and no cause to read ahead. A remote graph has kept what the first run read.
type unhurried struct{ graph.Graph }

func (unhurried) Remote() bool { return false }

func (g unhurried) Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]graph.Edge) error) error {
	return g.Graph.Expand(ctx, from, forms, func(edges []graph.Edge) (err error) {
		for i := 0; i < len(edges) && err == nil; i++ {
			err = visit(edges[i : i+1])
		}
		return err
	})
}
