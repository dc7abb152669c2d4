package testkit

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// RoundTrip is one of the service's round trips to Postgres.
type RoundTrip struct {
	Statements []string
	// Texts is every string among the arguments.
	Texts []string
}

// Has reports whether a statement contains sql.
func (t RoundTrip) Has(sql string) bool {
	return slices.ContainsFunc(t.Statements, func(statement string) bool { return strings.Contains(statement, sql) })
}

// Tracer lets a test count round trips, or hold one up on its way out or back.
type Tracer struct {
	Before, After func(RoundTrip)
}

// Install is for [Pool].
func (t Tracer) Install(config *pgxpool.Config) { config.ConnConfig.Tracer = pgxTracer(t) }

type pgxTracer Tracer

type roundTripKey struct{}

func (t pgxTracer) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	var roundTrip RoundTrip
	for _, query := range data.Batch.QueuedQueries {
		roundTrip.Statements = append(roundTrip.Statements, query.SQL)
		for _, argument := range query.Arguments {
			switch argument := argument.(type) {
			case string:
				roundTrip.Texts = append(roundTrip.Texts, argument)
			case []string:
				roundTrip.Texts = append(roundTrip.Texts, argument...)
			}
		}
	}
	if t.Before != nil {
		t.Before(roundTrip)
	}
	return context.WithValue(ctx, roundTripKey{}, roundTrip)
}

func (t pgxTracer) TraceBatchEnd(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchEndData) {
	if t.After != nil {
		t.After(ctx.Value(roundTripKey{}).(RoundTrip))
	}
}

func (pgxTracer) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}
func (pgxTracer) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData)     {}

func (pgxTracer) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return ctx
}
