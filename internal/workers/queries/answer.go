package queries

import (
	"context"
	"crypto/sha256"
	"strings"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/wire"
)

// Answer is all that a query has to say at one version.
type Answer struct {
	Version                 model.Version
	Inputs                  Inputs
	Columns, Warnings, Plan []string
	Rows                    Rows

	memory    *guard.Workspace
	tenant    string
	statement wire.Statement
	// claim counts the answer's memory. It is nil if the workspace does.
	claim *guard.Claim
}

// keptAnswer is the rows of an answer whose later pages may be asked for.
type keptAnswer struct {
	key     answerKey
	columns []string
	rows    Rows
}

// answerKey is all that decides a tenant's rows.
type answerKey struct {
	statement [sha256.Size]byte
	version   model.Version
	inputs    Inputs
}

func (r *Runner) newAnswer(tenant string, statement wire.Statement) *Answer {
	return &Answer{memory: r.memory, tenant: tenant, statement: statement, claim: r.memory.Claim(tenant)}
}

// Release gives the answer's memory back, unless it is kept.
func (a *Answer) Release() {
	if a.claim != nil {
		a.claim.Release()
		a.claim = nil
	}
}

// Keep leaves the rows for [Runner.Resume] to find, for as long as they are in use and there is room.
func (a *Answer) Keep() {
	if a.claim == nil {
		return
	}
	key, bytes := a.key(), a.Rows.bytes
	for _, column := range a.Columns {
		bytes += len(column) + int(unsafe.Sizeof(column))
	}
	a.claim.Shrink(bytes)
	if a.find(key) != nil || bytes > a.claim.Bytes() && !a.memory.Grow(a.claim, bytes-a.claim.Bytes()) {
		a.Release()
		return
	}
	columns := make([]string, len(a.Columns))
	for i, column := range a.Columns {
		columns[i] = strings.Clone(column) // Or it would keep all of the query's text.
	}
	a.memory.Keep(a.claim, &keptAnswer{key, columns, a.Rows})
	a.claim = nil
}

// recall takes the rows that are kept for the answer, and reports whether there are any.
func (a *Answer) recall() bool {
	kept := a.find(a.key())
	if kept != nil {
		a.Columns, a.Rows, a.claim = kept.columns, kept.rows, nil
	}
	return kept != nil
}

func (a *Answer) find(key answerKey) *keptAnswer {
	return guard.Recall(a.memory, a.tenant, func(kept *keptAnswer) bool { return kept.key == key })
}

func (a *Answer) key() answerKey {
	statement, _ := wire.Marshal(a.statement) // It was decoded from JSON.
	return answerKey{sha256.Sum256(statement), a.Version, a.Inputs}
}

func (a *Answer) collectRows(ctx context.Context, q *query.Query, view model.View, meter *budget.Meter) error {
	options := query.Options{Parameters: a.statement.Parameters, Now: time.UnixMicro(a.Inputs.Clock).UTC(), Seed: a.Inputs.Seed, Meter: meter}
	return q.Run(ctx, view, options, func(row []byte) error { return a.Rows.add(row, meter) })
}
