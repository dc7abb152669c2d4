package engine

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model"
)

// longestTurn is how long a query keeps its places when no one waits for them. It then lets go of any connection,
// which Postgres would end if the query went on computing and left it idle.
const longestTurn = 5 * time.Second

// Pacer lets a read that computes between its calls of the view give way to others.
type Pacer struct {
	reading *reading
	// leaveProcessor is set while the read has a place among the long ones.
	leaveProcessor    func()
	sliceEnd, turnEnd time.Time
	waited            time.Duration
}

// Query is [Graph.Search] for a read that may also compute for long. It must call its pacer every few milliseconds,
// though never from a visitor of the view, and only ctx limits its time.
//
// Once it has had one slice of time, it takes turns with the other long queries at all of the processors but one.
// While it waits for that, it holds no place among the searches. So any number of them delay no short read.
func (g *Graph) Query(ctx context.Context, at model.Moment, read func(model.View, *Pacer) error) error {
	return g.Search(ctx, at, func(v model.View) error {
		pacer := Pacer{reading: v.(*view).reading, sliceEnd: time.Now().Add(searchSlice)}
		pacer.reading.searchEnd = time.Time{}
		defer pacer.leave()
		return read(v, &pacer)
	})
}

// Pace returns an error if the read must end, and otherwise when it may go on.
func (p *Pacer) Pace(ctx context.Context) error {
	if ctx.Err() != nil {
		return errSearchTimeUp
	}
	now, g := time.Now(), p.reading.graph
	if now.Before(p.sliceEnd) {
		return nil
	}
	if now.After(p.turnEnd) || g.longQueries.Contended() || g.searchers.Contended() {
		err := p.awaitTurn(ctx)
		p.waited += time.Since(now)
		if err != nil {
			return errSearchTimeUp // A patient wait ends only with its context.
		}
	}
	p.sliceEnd = time.Now().Add(searchSlice)
	return nil
}

// Waited returns how long the read has waited for its turns.
func (p *Pacer) Waited() time.Duration { return p.waited }

func (p *Pacer) awaitTurn(ctx context.Context) (err error) {
	r := p.reading
	r.close()
	p.leave()
	if p.leaveProcessor, err = r.graph.longQueries.Await(ctx, r.tenant); err != nil {
		return err
	}
	r.leaveSearch, err = r.graph.searchers.Await(ctx, r.tenant)
	r.sliceEnd, p.turnEnd = time.Now().Add(searchSlice), time.Now().Add(longestTurn)
	return err
}

func (p *Pacer) leave() {
	if p.leaveProcessor != nil {
		p.leaveProcessor()
		p.leaveProcessor = nil
	}
}
