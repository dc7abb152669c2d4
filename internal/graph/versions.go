package graph

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/tracing"
	"github.com/armp/armp/relations"
)

// outageWait is how long a read waits for Postgres when the last query found it away.
// The caller can then try another replica.
const outageWait = 250 * time.Millisecond

var (
	errTimeUp      = relations.Errorf(relations.ErrUnavailable, "the database did not answer within the request's timeout")
	errUnreachable = relations.Errorf(relations.ErrUnavailable, "the database is out of reach")
)

// versions tells each read its tenant's latest version, from a query that starts after
// the read has asked. That is all that makes an answer from memory safe. While one query
// runs, the reads that arrive gather for the next, so its cost is shared as load grows.
type versions struct {
	store *storage.Store
	// wake holds a signal once next is set.
	wake chan struct{}

	mu sync.Mutex
	// next is the query that has not started yet, if any read is waiting for one.
	next *versionQuery
	away bool
}

type versionQuery struct {
	tenants map[string]struct{}
	done    chan struct{}
	found   map[string]storage.Version
	err     error
}

func (v *versions) latest(ctx context.Context, tenants ...string) (map[string]storage.Version, error) {
	defer tracing.Step(ctx, "learn the revision")()
	query, away := v.join(tenants)
	var impatience <-chan time.Time
	if away {
		impatience = time.After(outageWait)
	}
	select {
	case <-query.done:
		return query.found, query.err
	case <-impatience:
		return nil, errUnreachable
	case <-ctx.Done():
		return nil, errTimeUp
	}
}

func (v *versions) join(tenants []string) (_ *versionQuery, away bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.next == nil {
		v.next = &versionQuery{tenants: map[string]struct{}{}, done: make(chan struct{})}
		v.wake <- struct{}{}
	}
	for _, tenant := range tenants {
		v.next.tenants[tenant] = struct{}{}
	}
	return v.next, v.away
}

// run makes the queries, until ctx ends.
func (v *versions) run(ctx context.Context) {
	for {
		select {
		case <-v.wake:
		case <-ctx.Done():
			return
		}
		query := v.take()
		err := v.ask(query)
		v.mu.Lock()
		v.away = errors.Is(err, postgres.ErrUnreachable)
		v.mu.Unlock()
		query.finish(err)

		// Those who have waited out one silence must not wait out a second.
		if errors.Is(err, relations.ErrUnavailable) && len(v.wake) > 0 {
			<-v.wake
			v.take().finish(err)
		}
		// The reads just released go first, so that more gather for the next query.
		runtime.Gosched()
	}
}

func (v *versions) take() *versionQuery {
	v.mu.Lock()
	defer v.mu.Unlock()
	query := v.next
	v.next = nil
	return query
}

func (v *versions) ask(query *versionQuery) (err error) {
	defer guard.Recover(&err)
	query.found, err = v.store.Latest(context.Background(), slices.Collect(maps.Keys(query.tenants)))
	return err
}

func (q *versionQuery) finish(err error) {
	q.err = err
	close(q.done)
}
