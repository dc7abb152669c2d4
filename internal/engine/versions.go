package engine

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/tracing"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/postgres"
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
// the read has asked. That is all that makes an answer from memory safe.
type versions struct {
	store   *graphstore.Store
	queries *guard.Batcher[versionQuery]
	// away is set if the last query found Postgres out of reach.
	away atomic.Bool
}

type versionQuery struct {
	tenants map[string]struct{}
	found   map[string]model.Head
}

func newVersions(store *graphstore.Store) *versions {
	return &versions{store: store, queries: guard.NewBatcher(func() versionQuery { return versionQuery{tenants: map[string]struct{}{}} })}
}

func (v *versions) latest(ctx context.Context, tenants ...string) (map[string]model.Head, error) {
	defer tracing.Step(ctx, "learn the revision")()
	round := v.queries.Join(func(query *versionQuery) {
		for _, tenant := range tenants {
			query.tenants[tenant] = struct{}{}
		}
	})
	var impatience <-chan time.Time
	if v.away.Load() {
		impatience = time.After(outageWait)
	}
	switch {
	case round.Wait(ctx, impatience):
		return round.Work.found, round.Err
	case ctx.Err() != nil:
		return nil, errTimeUp
	}
	return nil, errUnreachable
}

// run makes the queries, until ctx ends.
func (v *versions) run(ctx context.Context) {
	v.queries.Run(ctx, v.ask, func(err error) {
		// Those who have waited out one silence must not wait out a second.
		if errors.Is(err, relations.ErrUnavailable) {
			_ = v.queries.Settle(func(*versionQuery) error { return err })
		}
		// The reads just released go first, so that more gather for the next query.
		runtime.Gosched()
	})
}

func (v *versions) ask(query *versionQuery) (err error) {
	query.found, err = v.store.Latest(context.Background(), slices.Collect(maps.Keys(query.tenants)))
	v.away.Store(errors.Is(err, postgres.ErrUnreachable))
	return err
}
