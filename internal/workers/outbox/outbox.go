// Package outbox publishes an event for every tree that a write changes.
//
// It works from the log in Postgres, in rounds. A round locks a tenant's cursor, finds
// the entities that the entries after it affect, sends their trees, stores what it
// did not send as pending, and commits once the broker has confirmed. So a crash can
// repeat an event but never lose one, and any replica can run the next round.
package outbox

import (
	"context"

	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/relations"
)

// Event is an entity's tree, ready to publish.
type Event struct {
	// ID is the same when an event is retried, and new when it is sent again on purpose.
	ID            string
	Tenant        string
	Entity        relations.Entity
	Revision      int64
	CorrelationID string
	Tree          []byte
}

// Broker is where events go.
type Broker interface {
	// Begin starts a delivery, or fails if the broker is away.
	Begin(ctx context.Context) (Delivery, error)
}

// Delivery is events that are confirmed together.
type Delivery interface {
	// Room returns how long a tree can be, in an event that has the rest of its fields.
	Room(event Event) int
	// Send does not keep event.Tree.
	Send(event Event) error
	// Confirm returns nil once the broker has accepted all of this delivery, and
	// nothing that an earlier delivery sent is still on its way.
	Confirm(ctx context.Context) error
}

type (
	cause        = outboxstore.Cause
	pendingEvent = outboxstore.PendingEvent
	visit        = outboxstore.Visit
)
