package outbox

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/storage"
)

// limits bound the memory and the time of one round, and with that other tenants' wait for a turn.
type limits struct {
	// inMemory is the most log entries, and relations from them, that are searched without tables.
	inMemory int
	// rows is how many debts, log entries or steps of a stored walk one round takes up.
	rows int
	// sending is how long a round may go on sending.
	sending time.Duration
	// prefetch is how many relations are read ahead for the next trees.
	prefetch int
}

var defaultLimits = limits{inMemory: 25_000, rows: 4_000, sending: 500 * time.Millisecond, prefetch: 10_000}

// job is what a replica remembers about a tenant from one round to the next.
type job struct {
	*Publisher
	// unconfirmed is the revision of the trees that a failed round sent, if any.
	unconfirmed *int64
	// staleSendingTime is how long rounds may still send trees from before writes that are too many to search in memory.
	// Those trees may be out of date, so catching up comes first. But a stored walk stops all sending, and one after
	// another would starve the listeners. So each walk earns as much time for sending as it took.
	staleSendingTime time.Duration
	// reported is when a failure was last noted in the cursor.
	reported time.Time
}

// progress says when a tenant needs another round.
type progress struct {
	// busy means that another replica has the cursor, and may not have seen the latest write.
	busy bool
	// behind means that writes have come in since the revision that the round showed.
	behind bool
	// owing means that stored work falls due after dueIn.
	owing bool
	dueIn time.Duration
	// cleared means that the round sent all that was due when it began.
	cleared bool
}

// round is one transaction on a tenant's cursor.
type round struct {
	*job
	ledger
	delivery Delivery
	cleared  bool
}

// runRound takes no context. Each of its waits has a limit, and cutting one short
// would hand the cursor to another replica while events are still on their way.
func (j *job) runRound(tenant string) (_ progress, err error) {
	defer guard.Recover(&err)
	ctx := context.Background()
	r := &round{job: j, ledger: ledger{tx: postgres.Begin(j.Pool, postgres.Locking), tenant: tenant}}
	defer r.tx.Close()
	if r.delivery, err = j.Broker.Begin(ctx); err != nil {
		return progress{}, err
	}

	if j.unconfirmed != nil {
		err = r.repair(ctx)
	} else {
		var claimed bool
		if claimed, err = r.tryClaim(ctx); err != nil || !claimed || r.cursor.idle() {
			return progress{busy: r.cursor.latest > r.cursor.revision}, err
		}
		err = r.work(ctx)
	}
	if err != nil {
		return progress{}, err
	}

	next, err := r.commit(ctx)
	if err == nil {
		j.unconfirmed, next.cleared = nil, r.cleared
	}
	return next, err
}

// repair follows a round that failed after sending. NATS cannot fence a replica, so
// those trees may have arrived after newer ones from whoever took over. Only an entity
// that has changed since can have a newer tree, so the log is read again from there.
func (r *round) repair(ctx context.Context) error {
	if err := r.delivery.Confirm(ctx); err != nil {
		return err
	}
	if _, err := r.claim(ctx); err != nil {
		return err
	}
	if sent := *r.unconfirmed; r.cursor.latest > sent {
		r.cursor.epoch++
		if sent < r.cursor.log.Revision {
			r.cursor.log = endOf(sent)
		}
	}
	return nil
}

var errTooMany = errors.New("too many entities are affected to find them in memory")

// work does the next thing that the cursor calls for. Trees and walks always show the
// cursor's revision, so each event names the right write and none is older than the last.
func (r *round) work(ctx context.Context) error {
	atCursor := storage.Moment{Tenant: r.tenant, Revision: new(r.cursor.revision)}
	stored, err := r.loadBacklog(ctx, r.limits.rows)
	if err != nil {
		return err
	}
	if stored.walking || r.cursor.log != endOf(r.cursor.revision) {
		start := time.Now()
		defer func() { r.staleSendingTime += time.Since(start) }()
		return r.Graph.ReadInBackground(ctx, atCursor, func(view model.View) error { return r.walk(ctx, view) })
	}

	var latest int64
	err = r.Graph.ReadInBackground(ctx, storage.Moment{Tenant: r.tenant}, func(view model.View) error {
		latest = view.Version().Revision
		fresh, err := affected(ctx, view, r.cursor.log, r.limits.inMemory)
		if err != nil {
			return err
		}
		r.cursor.revision, r.cursor.log = latest, endOf(latest)
		return r.publish(ctx, view, fresh, stored)
	})
	switch {
	case !errors.Is(err, errTooMany):
		return err
	case len(stored.due) > 0 && r.staleSendingTime >= 0:
		start := time.Now()
		defer func() { r.staleSendingTime -= time.Since(start) }()
		return r.Graph.ReadInBackground(ctx, atCursor, func(view model.View) error { return r.publish(ctx, view, nil, stored) })
	default:
		r.staleSendingTime = 0
		r.cursor.revision = latest // The log's position stays behind, which starts a stored walk.
		return nil
	}
}
