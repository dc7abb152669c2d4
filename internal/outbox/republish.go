package outbox

import (
	"context"
	"math"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// Republication asks for current trees to be sent again.
type Republication struct {
	Tenant string
	// Under keeps that entity and all below it. The zero Entity stands for the whole tenant.
	Under relations.Entity
	// CorrelationID goes on each event that no write is owed for as well.
	CorrelationID string
}

// Republish stores the request for a publisher to carry out, and returns the tenant's revision.
func Republish(ctx context.Context, pool postgres.Pool, request Republication) (revision int64, err error) {
	l := &ledger{tx: postgres.Begin(pool, postgres.Locking), tenant: request.Tenant}
	defer l.tx.Close()
	if claimed, err := l.claim(ctx); err != nil || !claimed {
		return l.cursor.latest, err
	}
	// The trees must show the latest revision at least, or listeners would take them for old.
	l.cursor.epoch, l.cursor.revision = l.cursor.epoch+1, l.cursor.latest
	// At revision 0, the cause gives way to that of any write.
	l.queueArrivals([]visit{{walk.Span{Step: walk.Step{Entity: request.Under}}, cause{0, request.CorrelationID}, math.MaxInt32}})
	_, err = l.commit(ctx)
	return l.cursor.latest, err
}

// Republish is [Republish] with no wait for a sweep afterward.
func (p *Publisher) Republish(ctx context.Context, request Republication) (revision int64, err error) {
	defer p.Wake(request.Tenant)
	return Republish(ctx, p.Pool, request)
}
