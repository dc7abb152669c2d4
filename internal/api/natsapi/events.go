package natsapi

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/workers/outbox"
)

// Events is the [outbox.Broker] that publishes tree events on NATS.
type Events struct {
	// Conn must serve nothing else, so that any error on it is about an event, and
	// must not buffer while it is disconnected.
	Conn     *nats.Conn
	Instance string
	Schema   avro.EventSchema
	// MaxMessage caps the size of an event, unless it is 0.
	MaxMessage int
}

// Begin implements [outbox.Broker].
func (e *Events) Begin(context.Context) (outbox.Delivery, error) { return e.begin() }

func (e *Events) sender() sender { return sender{e.Conn, e.MaxMessage} }

func (e *Events) begin() (*delivery, error) {
	d := &delivery{
		Events:     e,
		subject:    avro.TreeUpdatedSubject(e.Instance),
		reconnects: e.Conn.Stats().Reconnects,
		lastError:  e.Conn.LastError(),
		maxPayload: e.sender().limit(),
	}
	if e.Conn.HeadersSupported() {
		d.headers = nats.Header{}
	}
	if !e.Conn.IsConnected() {
		return nil, errors.New("NATS is out of reach")
	}
	return d, nil
}

type delivery struct {
	*Events
	subject string

	// The connection as it was before the first event.
	reconnects uint64
	lastError  error
	maxPayload int

	// These are reused for each event. headers is nil if the server takes none.
	headers nats.Header
	encoded []byte
}

func (d *delivery) Room(event outbox.Event) int {
	// Two numbers, and up to five strings with their lengths.
	size := 2*10 + 5*5 + len(event.CorrelationID)
	if d.Schema == avro.SchemaAVSC {
		size += len(event.Tenant) + len(event.Entity.Type) + len(event.Entity.ID)
	}
	return d.maxPayload - size - (&nats.Msg{Header: d.header(event)}).Size()
}

func (d *delivery) header(event outbox.Event) nats.Header {
	if d.headers == nil {
		return nil
	}
	set := func(name, value string) { d.headers[name] = append(d.headers[name][:0], value) }
	set(avro.HeaderTenantID, url.PathEscape(event.Tenant))
	set(avro.HeaderEntityType, event.Entity.Type)
	set(avro.HeaderEntityID, url.PathEscape(event.Entity.ID))
	set(avro.HeaderRevision, strconv.FormatInt(event.Revision, 10))
	set(nats.MsgIdHdr, event.ID)
	return d.headers
}

func (d *delivery) Send(event outbox.Event) error {
	msg, err := d.message(event)
	if err != nil {
		return err
	}
	return d.Conn.PublishMsg(msg)
}

// message returns an event's message, whose headers and data are good until the next call.
func (d *delivery) message(event outbox.Event) (_ *nats.Msg, err error) {
	message := avro.RelationTreeUpdated{
		Header:       avro.Header{CorrelationID: event.CorrelationID, Timestamp: time.Now().UnixMilli()},
		Schema:       d.Schema,
		TenantID:     event.Tenant,
		Entity:       event.Entity,
		RelationTree: event.Tree,
	}
	d.encoded, err = message.AppendBinary(d.encoded[:0])
	if err != nil {
		return nil, err
	}
	msg := &nats.Msg{Subject: d.subject, Header: d.header(event), Data: d.encoded}
	if !d.sender().fits(msg) {
		return nil, nats.ErrMaxPayload
	}
	return msg, nil
}

// Confirm needs more than a flush, which succeeds on a new connection for what the old
// one lost, and after a publish that was denied.
func (d *delivery) Confirm(ctx context.Context) error {
	if err := flush(ctx, d.Conn); err != nil {
		return err
	}
	// The server reports a denial before it answers the flush, and each report is a new error value.
	if err := d.Conn.LastError(); err != nil && err != d.lastError { //nolint:errorlint // Identity is what counts.
		return fmt.Errorf("NATS did not accept the events: %w", err)
	}
	if d.Conn.Stats().Reconnects != d.reconnects || !d.Conn.IsConnected() {
		return errors.New("the connection to NATS broke while events were on their way")
	}
	return nil
}
