package outbox

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/relations"
)

// limits bound the memory and the time of one round, and with that other tenants' wait for a turn.
type limits struct {
	// inMemory is the most log entries, and relations from them, that are searched without tables.
	inMemory int
	// rows is how many pending events, log entries or steps of a stored walk one round takes up.
	rows int
	// sending is how long a round may go on sending.
	sending time.Duration
	// prefetch is how many relations are read ahead for the next trees.
	prefetch int
}

var defaultLimits = limits{inMemory: 25_000, rows: 4_000, sending: 500 * time.Millisecond, prefetch: 10_000}

// scaledTo returns the limits of a round that takes up fewer rows, and less of all else in proportion.
func (l limits) scaledTo(rows int) limits {
	return limits{
		inMemory: l.inMemory * rows / l.rows, rows: rows,
		sending: l.sending * time.Duration(rows) / time.Duration(l.rows), prefetch: l.prefetch * rows / l.rows,
	}
}

// tenantPublisher is what a replica remembers about a tenant from one round to the next.
type tenantPublisher struct {
	*Publisher
	tenant string
	// size is the rows of the next round.
	size *guard.StepSize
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
	outboxstore.Remaining
	// busy means that another replica has the cursor, and may not have seen the latest write.
	busy bool
	// sentAll means that the round sent all that was due when it began.
	sentAll bool
}

// round is one transaction on a tenant's cursor.
type round struct {
	*tenantPublisher
	limits   limits
	tx       *outboxstore.Tx
	delivery Delivery
	sentAll  bool
}

// endOf returns the position after all of a revision's entries.
func endOf(revision int64) model.Position { return model.Position{Revision: revision + 1} }

// runRound takes no context. Each of its waits has a limit, and cutting one short
// would hand the cursor to another replica while events are still on their way.
func (t *tenantPublisher) runRound() (_ progress, err error) {
	defer guard.Recover(&err)
	ctx := context.Background()
	delivery, err := t.Broker.Begin(ctx)
	if err != nil {
		return progress{}, err
	}
	r := &round{tenantPublisher: t, limits: t.fullLimits.scaledTo(t.size.Limit()), tx: t.Store.Begin(t.tenant), delivery: delivery}
	defer r.tx.Close()

	if t.unconfirmed != nil {
		if err := r.repair(ctx); err != nil {
			return progress{}, err
		}
		return r.commit(ctx)
	}
	locked, err := r.tx.TryLock(ctx)
	behind := r.tx.Latest > r.tx.Cursor.Revision
	if err != nil || !locked || !behind && !r.tx.HasBacklog {
		return progress{busy: behind}, err
	}
	var next progress
	err = r.work(ctx)
	if err == nil {
		next, err = r.commit(ctx)
	}
	if err == nil || mayBeTimeout(err) {
		t.size.Record(r.limits.rows, err)
	}
	return next, err
}

// mayBeTimeout reports whether Postgres or the broker may have failed a round for its size. A refusal is no such failure.
func mayBeTimeout(err error) bool {
	return errors.Is(err, relations.ErrUnavailable) || errors.Is(err, context.DeadlineExceeded)
}

func (r *round) commit(ctx context.Context) (progress, error) {
	remaining, err := r.tx.Commit(ctx)
	if err != nil {
		return progress{}, err
	}
	r.unconfirmed = nil
	return progress{Remaining: remaining, sentAll: r.sentAll}, nil
}

// repair follows a round that failed after sending. NATS cannot fence a replica, so
// those trees may have arrived after newer ones from whoever took over. Only an entity
// that has changed since can have a newer tree, so the log is read again from there.
func (r *round) repair(ctx context.Context) error {
	if err := r.delivery.Confirm(ctx); err != nil {
		return err
	}
	if _, err := r.tx.Lock(ctx); err != nil {
		return err
	}
	if sent := *r.unconfirmed; r.tx.Latest > sent {
		r.tx.Cursor.Epoch++
		if sent < r.tx.Cursor.Log.Revision {
			r.tx.Cursor.Log = endOf(sent)
		}
	}
	return nil
}

var errTooMany = errors.New("too many entities are affected to find them in memory")

// work does the next thing that the cursor calls for. Trees and walks always show the
// cursor's revision, so each event names the right write and none is older than the last.
func (r *round) work(ctx context.Context) error {
	atCursor := model.Moment{Tenant: r.tenant, Revision: new(r.tx.Cursor.Revision)}
	backlog, err := r.tx.Backlog(ctx, r.limits.rows)
	if err != nil {
		return err
	}
	if backlog.Walking || r.tx.Cursor.Log != endOf(r.tx.Cursor.Revision) {
		start := time.Now()
		defer func() { r.staleSendingTime += time.Since(start) }()
		return r.Graph.ReadInBackground(ctx, atCursor, func(view model.View) error { return r.walk(ctx, view) })
	}

	var latest int64
	err = r.Graph.ReadInBackground(ctx, model.Moment{Tenant: r.tenant}, func(view model.View) error {
		latest = view.Version().Revision
		fresh, err := affected(ctx, view, r.tx.Cursor.Log, r.limits.inMemory)
		if err != nil {
			return err
		}
		r.tx.Cursor.Revision, r.tx.Cursor.Log = latest, endOf(latest)
		return r.publish(ctx, view, fresh, backlog)
	})
	switch {
	case !errors.Is(err, errTooMany):
		return err
	case len(backlog.Due) > 0 && r.staleSendingTime >= 0:
		start := time.Now()
		defer func() { r.staleSendingTime -= time.Since(start) }()
		return r.Graph.ReadInBackground(ctx, atCursor, func(view model.View) error { return r.publish(ctx, view, nil, backlog) })
	default:
		r.staleSendingTime = 0
		r.tx.Cursor.Revision = latest // The log's position stays behind, which starts a stored walk.
		return nil
	}
}
