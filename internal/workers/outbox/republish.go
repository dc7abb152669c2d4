package outbox

import (
	"context"
	"math"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/relations"
)

// Republication asks for current trees to be sent again.
type Republication struct {
	Tenant string
	// Under keeps that entity and all below it. The zero Entity stands for the whole tenant.
	Under relations.Entity
	// CorrelationID goes on each event that no write has caused as well.
	CorrelationID string
}

// Republish stores the request for a publisher to carry out, and returns the tenant's revision.
func Republish(ctx context.Context, store *outboxstore.Store, request Republication) (revision int64, err error) {
	tx := store.Begin(request.Tenant)
	defer tx.Close()
	if locked, err := tx.Lock(ctx); err != nil || !locked {
		return tx.Latest, err
	}
	tx.Cursor.Epoch++
	// The trees must show the latest revision at least, or listeners would take them for old.
	tx.Cursor.Revision = tx.Latest
	// The cause is at revision 0, so that of any write replaces it.
	storeArrivals(tx, []visit{newVisit(walk.Step{Entity: request.Under}, cause{CorrelationID: request.CorrelationID}, math.MaxInt32)})
	_, err = tx.Commit(ctx)
	return tx.Latest, err
}

// Republish is [Republish] with no wait for a poll afterward.
func (p *Publisher) Republish(ctx context.Context, request Republication) (revision int64, err error) {
	defer p.Wake(request.Tenant)
	return Republish(ctx, p.Store, request)
}
