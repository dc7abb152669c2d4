package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/armp/armp/test/bench/internal/load"
	"github.com/armp/armp/test/bench/internal/question"
	"github.com/armp/armp/test/bench/internal/report"
)

// measureQueries asks each question of armp, Ladybug and SQL, in the estate and in ten times it.
func (b *bench) measureQueries(ctx context.Context) error {
	smallTenant, err := b.recordedEstate(ctx, current, 1)
	if err != nil {
		return err
	}
	largeTenant, err := b.recordedEstate(ctx, current, 10)
	if err != nil {
		return err
	}
	defer b.closeFrom(len(b.closers)) // The servers that follow hold much memory, and no other work needs them.
	var small, large queryTrial
	if small.answerers, err = b.startAnswerers(ctx, smallTenant); err != nil {
		return err
	}
	if large.answerers, err = b.startAnswerers(ctx, largeTenant); err != nil {
		return err
	}
	for _, q := range question.All {
		inSmall, inLarge := small.enter(q), large.enter(q)
		for _, t := range []*queryTrial{&small, &large} {
			if err := b.awaitIndexes(ctx, t.answerers, q); err != nil {
				return fmt.Errorf("%s: %w", q.Name, err)
			}
		}
		if err := b.compare(ctx, q.Name, b.queryRound(), slices.Concat(inSmall.all(), inLarge.all())...); err != nil {
			return fmt.Errorf("%s: %w", q.Name, err)
		}
		growth := report.AtMost(1.5)
		if q.WholeTenant {
			growth = aboutTenfold
		}
		b.report.Judge(q.Name+": p50 over that in a tenth of the tenant", ratio(inLarge.armp.p50(), inSmall.armp.p50()), growth)
	}
	small.judge(&b.report)
	large.judge(&b.report)
	return nil
}

// queryRound is short, since a dozen contenders take their turns at each of six questions.
func (b *bench) queryRound() time.Duration { return b.round / 3 }

// queryTrial is the questions that have been asked about one estate.
type queryTrial struct {
	*answerers
	asked []queryEntries
}

// queryEntries is one question, as it is put to each contender.
type queryEntries struct {
	question                       *question.Question
	armp, armpHTTP, sql, directSQL *entry
	ladybug                        []*entry
}

func (t *queryTrial) enter(q *question.Question) queryEntries {
	cases := q.Cases(t.estate)
	enter := func(c contender) *entry {
		c.name = fmt.Sprintf("%s, %d entities", c.name, t.estate.EntityCount())
		return &entry{contender: c, load: asking(c.ask, cases)}
	}
	entries := queryEntries{question: q, armp: enter(t.armp), armpHTTP: enter(t.armpHTTP), sql: enter(t.sql), directSQL: enter(t.directSQL)}
	for _, c := range t.ladybug {
		entries.ladybug = append(entries.ladybug, enter(c))
	}
	t.asked = append(t.asked, entries)
	return entries
}

func (e queryEntries) all() []*entry {
	return append([]*entry{e.armp, e.armpHTTP, e.sql, e.directSQL}, e.ladybug...)
}

// asking takes the cases in turn. Every contender is held to the answer that the estate itself gives, and so to the others'.
func asking(ask question.Asker, cases []question.Case) load.Load {
	turn := 0
	return load.Load{InFlight: alone, Call: func(ctx context.Context, _ int) (load.Check, error) {
		asked := cases[turn%len(cases)]
		turn++
		rows, err := ask(ctx, asked)
		return func() error { return asked.Check(rows) }, err
	}}
}

// judge compares like with like: a peer behind NATS with armp behind NATS, and one that is called directly with armp over HTTP.
func (t *queryTrial) judge(r *report.Report) {
	size := fmt.Sprintf(", %d entities: ", t.estate.EntityCount())
	var overSQL, overDirectSQL []float64
	for _, e := range t.asked {
		best := time.Duration(math.MaxInt64)
		for _, ladybug := range e.ladybug {
			best = min(best, ladybug.p50())
		}
		r.Judge(e.question.Name+size+"times as fast as Ladybug", ratio(best, e.armpHTTP.p50()), report.AtLeast(1))
		overSQL = append(overSQL, ratio(e.sql.p50(), e.armp.p50()))
		overDirectSQL = append(overDirectSQL, ratio(e.directSQL.p50(), e.armpHTTP.p50()))
	}
	r.Judge("Queries"+size+"times as fast as SQL, by geometric mean", geometricMean(overSQL), report.AtLeast(3))
	r.Judge("Queries"+size+"times as fast as direct SQL, by geometric mean", geometricMean(overDirectSQL), report.AtLeast(3))
}

func geometricMean(values []float64) float64 {
	product := 1.0
	for _, value := range values {
		product *= value
	}
	return math.Pow(product, 1/float64(len(values)))
}

// awaitIndexes asks armp a question until that makes it build no more indexes. The peers were given theirs beforehand.
func (b *bench) awaitIndexes(ctx context.Context, a *answerers, q *question.Question) error {
	calls := asking(a.armp.ask, q.Cases(a.estate))
	for {
		before, err := a.replica.CachedBytes(ctx)
		if err != nil {
			return err
		}
		for range 4 { // Each run makes at least one call, and one slow call earns no index.
			if _, err := calls.Run(ctx, b.queryRound()/4); err != nil {
				return err
			}
		}
		if err := a.replica.AwaitIdle(ctx); err != nil {
			return err
		}
		if after, err := a.replica.CachedBytes(ctx); err != nil || after == before {
			return err
		}
	}
}
