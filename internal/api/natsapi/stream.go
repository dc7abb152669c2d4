package natsapi

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/armp/armp/internal/workers/outbox"
)

const (
	// A delivery waits for acknowledgements past these, so that it cannot outrun the stream's disk.
	maxUnacknowledged      = 512
	maxUnacknowledgedBytes = 4 << 20
)

// Stream is the [outbox.Broker] whose events count only once a JetStream stream has stored them.
type Stream struct {
	log    *slog.Logger
	events *Events
	name   string
	js     jetstream.JetStream
	// known is the stream's configuration, until a delivery fails.
	known atomic.Pointer[jetstream.StreamConfig]
}

// NewStream returns a broker for the named stream, which it creates when it finds it absent.
// An empty domain means the JetStream of the server that events are sent to.
func NewStream(events *Events, name, domain string, log *slog.Logger) (*Stream, error) {
	s, timeout := &Stream{log: log, events: events, name: name}, jetstream.WithPublishAsyncTimeout(flushTimeout)
	var err error
	if domain == "" {
		s.js, err = jetstream.New(events.Conn, timeout)
	} else {
		s.js, err = jetstream.NewWithDomain(events.Conn, domain, timeout)
	}
	return s, err
}

// Begin implements [outbox.Broker].
func (s *Stream) Begin(ctx context.Context) (outbox.Delivery, error) {
	core, err := s.events.begin()
	if err != nil {
		return nil, err
	}
	config := s.known.Load()
	if config == nil {
		if config, err = s.ensure(ctx); err != nil {
			return nil, fmt.Errorf("the stream %s in ARMP_EVENT_STREAM: %w", s.name, err)
		}
		s.known.Store(config)
	}
	if config.MaxMsgSize > 0 {
		core.maxPayload = min(core.maxPayload, int(config.MaxMsgSize))
	}
	return &streamDelivery{delivery: core, stream: s}, nil
}

// ensure never changes a stream that exists: its limits are its owner's.
func (s *Stream) ensure(ctx context.Context) (*jetstream.StreamConfig, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*flushTimeout)
	defer cancel()
	stream, err := s.js.Stream(ctx, s.name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = s.create(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &stream.CachedInfo().Config, nil
}

type streamDelivery struct {
	*delivery
	stream *Stream

	unacknowledged []jetstream.PubAckFuture
	bytes          int
}

func (d *streamDelivery) Send(event outbox.Event) error {
	msg, err := d.message(event)
	if err != nil {
		return err
	}
	// A retry by the library would reorder events, and send a buffer that has been reused.
	ack, err := d.stream.js.PublishMsgAsync(msg, jetstream.WithRetryAttempts(0))
	if err != nil {
		return err
	}
	d.unacknowledged, d.bytes = append(d.unacknowledged, ack), d.bytes+len(msg.Data)
	if len(d.unacknowledged) >= maxUnacknowledged || d.bytes >= maxUnacknowledgedBytes {
		return d.Confirm(context.Background())
	}
	return nil
}

func (d *streamDelivery) Confirm(ctx context.Context) error {
	// The connection's own report comes first, since it names a denial.
	if err := d.delivery.Confirm(ctx); err != nil {
		return err
	}
	for _, future := range d.unacknowledged {
		var err error
		select {
		case ack := <-future.Ok():
			if ack.Stream != d.stream.name {
				err = fmt.Errorf("the stream %s took it", ack.Stream)
			}
		case err = <-future.Err():
		}
		if err != nil {
			d.stream.known.Store(nil)
			return fmt.Errorf("the stream %s did not store an event on %s: %w", d.stream.name, d.subject, err)
		}
	}
	d.unacknowledged, d.bytes = d.unacknowledged[:0], 0
	return nil
}
