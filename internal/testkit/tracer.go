package testkit

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Trip is one of the service's round trips to Postgres.
type Trip struct {
	Statements []string
	// Texts is every string among the arguments.
	Texts []string
}

// Has reports whether a statement contains sql.
func (t Trip) Has(sql string) bool {
	return slices.ContainsFunc(t.Statements, func(statement string) bool { return strings.Contains(statement, sql) })
}

// Tracer lets a test count round trips, or hold one up on its way out or back.
type Tracer struct {
	Before, After func(Trip)
}

// Install is for [Pool].
func (t Tracer) Install(config *pgxpool.Config) { config.ConnConfig.Tracer = pgxTracer(t) }

type pgxTracer Tracer

type tripKey struct{}

func (t pgxTracer) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	var trip Trip
	for _, query := range data.Batch.QueuedQueries {
		trip.Statements = append(trip.Statements, query.SQL)
		for _, argument := range query.Arguments {
			switch argument := argument.(type) {
			case string:
				trip.Texts = append(trip.Texts, argument)
			case []string:
				trip.Texts = append(trip.Texts, argument...)
			}
		}
	}
	if t.Before != nil {
		t.Before(trip)
	}
	return context.WithValue(ctx, tripKey{}, trip)
}

func (t pgxTracer) TraceBatchEnd(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchEndData) {
	if t.After != nil {
		t.After(ctx.Value(tripKey{}).(Trip))
	}
}

func (pgxTracer) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}
func (pgxTracer) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData)     {}

func (pgxTracer) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return ctx
}
