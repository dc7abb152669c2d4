package graph

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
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
	repository *repository.Repository
	running    *sync.WaitGroup

	mu sync.Mutex
	// next is the query that has not started yet, if any read is waiting for one.
	next     *versionQuery
	querying bool
	away     bool
}

type versionQuery struct {
	tenants map[string]struct{}
	done    chan struct{}
	found   map[string]repository.Version
	err     error
}

func (v *versions) latest(ctx context.Context, tenant string) (repository.Version, error) {
	query, away := v.join(tenant)
	var impatience <-chan time.Time
	if away {
		impatience = time.After(outageWait)
	}
	select {
	case <-query.done:
		return query.found[tenant], query.err
	case <-impatience:
		return repository.Version{}, errUnreachable
	case <-ctx.Done():
		return repository.Version{}, errTimeUp
	}
}

func (v *versions) join(tenant string) (_ *versionQuery, away bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.next == nil {
		v.next = &versionQuery{tenants: map[string]struct{}{}, done: make(chan struct{})}
	}
	v.next.tenants[tenant] = struct{}{}
	if !v.querying {
		v.querying = true
		v.running.Go(v.run)
	}
	return v.next, v.away
}

func (v *versions) run() {
	for query := v.advance(nil); query != nil; query = v.advance(query) {
		query.err = v.ask(query)
		close(query.done)
	}
}

func (v *versions) ask(query *versionQuery) (err error) {
	defer guard.Recover(&err)
	query.found, err = v.repository.Latest(context.Background(), slices.Collect(maps.Keys(query.tenants)))
	return err
}

// advance takes the next query, or returns nil and stops.
func (v *versions) advance(last *versionQuery) *versionQuery {
	v.mu.Lock()
	defer v.mu.Unlock()
	next := v.next
	v.next = nil
	if last != nil {
		v.away = errors.Is(last.err, postgres.ErrUnreachable)
		// Those who have waited out one silence must not wait out a second.
		if next != nil && errors.Is(last.err, relations.ErrUnavailable) {
			next.err = last.err
			close(next.done)
			next = nil
		}
	}
	v.querying = next != nil
	return next
}
