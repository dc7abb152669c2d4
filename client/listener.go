package client

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/relations"
)

// These errors from [Listener.Next] leave the listener usable.
var (
	// ErrEventsMissed means that events were dropped, because they were read too
	// slowly or the connection to NATS was away.
	ErrEventsMissed = errors.New("events may have been missed")
	// ErrMalformedEvent means that a message on the events' subject was no event.
	ErrMalformedEvent = errors.New("malformed event")
)

// Event says that an entity's tree has changed. After a replica fails, an older
// tree can arrive late, so a listener that stores trees keeps the highest Tree.Revision.
type Event struct {
	// TenantID and Entity are set even if the tree is now empty.
	TenantID string
	Entity   relations.Entity
	// CorrelationID is that of the latest write that affected the entity.
	CorrelationID string
	// Time is when the event was published.
	Time time.Time
	Tree Tree
}

// ListenOptions widens [Client.Listen].
type ListenOptions struct {
	// AllTenants yields every tenant's events, rather than the client's alone.
	AllTenants bool

	_ growable
}

// Listener is a stream of events, for one goroutine to read.
type Listener struct {
	conn       *nats.Conn
	sub        *nats.Subscription
	tenant     string // Empty for all.
	reconnects uint64
}

// Listen subscribes to tree events, in either of Kaa's schemas. It hears of every
// write that starts after it has returned. The context bounds only this call.
func (c *Client) Listen(ctx context.Context, options ListenOptions) (*Listener, error) {
	l := &Listener{conn: c.conn, tenant: c.tenant, reconnects: c.conn.Stats().Reconnects}
	if options.AllTenants {
		l.tenant = ""
	}
	var err error
	if l.sub, err = c.conn.SubscribeSync(avro.TreeUpdatedSubject(c.instance)); err != nil {
		return nil, fmt.Errorf("subscribe to events: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	if err := c.conn.FlushWithContext(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("subscribe to events: %w", err), l.Close())
	}
	return l, nil
}

// Next waits for the next event.
func (l *Listener) Next(ctx context.Context) (Event, error) {
	for {
		msg, err := l.receive(ctx)
		if err != nil {
			return Event{}, err
		}
		// Another tenant's tree is not worth decoding, where a header gives it away.
		if tenant := unescapedHeader(msg, avro.HeaderTenantID); !l.wants(tenant) {
			continue
		}
		event, err := decodeEvent(msg)
		if err != nil {
			return Event{}, fmt.Errorf("%w: %w", ErrMalformedEvent, err)
		}
		if l.wants(event.TenantID) {
			return event, nil
		}
	}
}

// Close ends the subscription.
func (l *Listener) Close() error { return l.sub.Unsubscribe() }

func (l *Listener) wants(tenant string) bool {
	return l.tenant == "" || tenant == "" || tenant == l.tenant
}

func (l *Listener) receive(ctx context.Context) (*nats.Msg, error) {
	for {
		if reconnects := l.conn.Stats().Reconnects; reconnects != l.reconnects && l.conn.IsConnected() {
			l.reconnects = reconnects
			return nil, fmt.Errorf("%w: the connection to NATS was away", ErrEventsMissed)
		}
		// The wait is cut short now and then, since the event that was missed may have been the last.
		wait, cancel := context.WithTimeout(ctx, time.Second)
		msg, err := l.sub.NextMsgWithContext(wait)
		cancel()
		switch {
		case errors.Is(err, nats.ErrSlowConsumer):
			return nil, fmt.Errorf("%w: %w", ErrEventsMissed, err)
		case !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil:
			return msg, err
		}
	}
}

func decodeEvent(msg *nats.Msg) (Event, error) {
	var updated avro.RelationTreeUpdated
	if err := updated.UnmarshalBinary(msg.Data); err != nil {
		return Event{}, err
	}
	tree, err := decodeTree(updated.RelationTree, revisionOf(msg))
	if err != nil {
		return Event{}, err
	}
	event := Event{CorrelationID: updated.CorrelationID, Time: time.UnixMilli(updated.Timestamp), Tree: tree}
	switch {
	case updated.Schema == avro.SchemaAVSC:
		event.TenantID, event.Entity = updated.TenantID, updated.Entity
	case tree.TenantID != "":
		event.TenantID, event.Entity = tree.TenantID, relations.Entity{Type: tree.EntityType, ID: tree.EntityID}
	default:
		event.TenantID = unescapedHeader(msg, avro.HeaderTenantID)
		event.Entity = relations.Entity{
			Type: unescapedHeader(msg, avro.HeaderEntityType),
			ID:   unescapedHeader(msg, avro.HeaderEntityID),
		}
	}
	return event, nil
}

// unescapedHeader treats a header that is badly escaped as absent.
func unescapedHeader(msg *nats.Msg, name string) string {
	value, _ := url.PathUnescape(msg.Header.Get(name))
	return value
}
