// Package query answers questions in armp's query language. It does no I/O of its own, and reads a tenant through a [model.Reader].
//
// A query passes through the packages below this one in turn: syntax reads its text, check gives meaning to its names,
// planner chooses its steps, and exec runs those on a graph.
package query

import (
	"context"
	"encoding/json"
	"errors"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/check"
	"github.com/armp/armp/internal/model/query/exec"
	"github.com/armp/armp/internal/model/query/function"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/planner"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/warn"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// These are about what a compiled query takes with its plan: any query, and each part of its tree.
const queryBytes, partBytes = 1 << 10, 128

// Query is a query that has been read and checked. Any number of goroutines may run it at once, on any tenants.
type Query struct {
	text      string
	tree      *syntax.Query
	info      check.Info
	checklist warn.Checklist
	size      int
	// lastPlan spares the planning of all but the first run, unless tenants with different vocabularies take turns.
	lastPlan atomic.Pointer[plan]
}

type plan struct {
	vocabulary vocab.Vocabulary
	program    *planner.Program
}

// Compile reads and checks a query, or finds it among those that it has lately. A fault in it is a [relations.ErrInvalidQuery].
func Compile(text string) (*Query, error) {
	if q := compiled.get(text); q != nil {
		return q, nil
	}
	q := &Query{text: text}
	var err error
	if q.tree, err = syntax.Parse(text); err != nil {
		return nil, q.refusal(err)
	}
	if q.info, err = check.Query(q.tree); err != nil {
		return nil, q.refusal(err)
	}
	q.checklist = warn.NewChecklist(q.tree)
	q.size = queryBytes + 2*len(text) // The tree has its own copy of a string with escapes.
	syntax.Inspect(q.tree, func(any) bool {
		q.size += partBytes
		return true
	})
	compiled.put(q)
	return q, nil
}

// Size returns about how many bytes the query itself takes, which a run does not charge to its meter.
func (q *Query) Size() int { return q.size }

// Columns returns the names of the answer's columns, which the caller must not change.
func (q *Query) Columns() []string { return q.info.Columns }

// UsesClock reports whether the answer may depend on [Options.Now].
func (q *Query) UsesClock() bool { return q.info.UsesClock }

// UsesRandom reports whether the answer may depend on [Options.Seed].
func (q *Query) UsesRandom() bool { return q.info.UsesRandom }

// Explain returns the steps that the query takes in a tenant with a vocabulary, in plain words.
func (q *Query) Explain(vocabulary vocab.Vocabulary) []string { return q.program(vocabulary).Explain() }

// Options is what a run depends on, besides the query and the tenant.
type Options struct {
	// Parameters has a JSON value for each $name. It may have others too.
	Parameters map[string]json.RawMessage
	// Now is the time throughout the run.
	Now time.Time
	// Seed decides what rand() gives.
	Seed uint64
	// Meter is the run's budget. If it is nil, only the context can end the run.
	Meter *budget.Meter
}

// Run emits each row of the answer as a compact JSON array, which the receiver must not keep.
//
// A fault of the query is a [relations.ErrInvalidQuery], and may come after some rows.
// An error of the reader, the meter or emit is returned as it is.
func (q *Query) Run(ctx context.Context, reader model.Reader, options Options, emit func(row []byte) error) error {
	meter := options.Meter
	if meter == nil {
		meter = budget.New(nil, ctx.Err)
	}
	parameters, err := q.bind(options.Parameters, meter)
	if err != nil {
		return q.refusal(err)
	}
	env := &function.Env{Ctx: ctx, Graph: graph.Open(reader, meter), Meter: meter, Now: options.Now}
	answer := &answerWriter{ctx: ctx, graph: env.Graph, meter: meter, emit: emit}
	return q.refusal(exec.Run(env, q.program(reader.Vocabulary()), exec.Inputs{Parameters: parameters, Seed: options.Seed}, answer.write))
}

func (q *Query) program(vocabulary vocab.Vocabulary) *planner.Program {
	last := q.lastPlan.Load()
	if last == nil || !last.vocabulary.Equal(vocabulary) {
		last = &plan{vocabulary, planner.Build(q.tree, syntax.Slot(q.info.Slots), vocabulary)}
		q.lastPlan.Store(last)
	}
	return last.program
}

// refusal shows a fault of the query at its place in the text. It returns any other error as it is.
func (q *Query) refusal(err error) error {
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return relations.Errorf(relations.ErrInvalidQuery, "%s", fault.Show(q.text))
	}
	return err
}
