package bus

import (
	"errors"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
)

// Listener counts tree events. Without one, NATS would drop them and hide part of their cost.
type Listener struct {
	conn          *nats.Conn
	events, bytes atomic.Int64
}

// Listen subscribes on a connection of its own, so that no answer queues behind an event.
func (s Service) Listen() (*Listener, error) {
	conn, err := nats.Connect(s.Bus.conn.ConnectedUrl(), nats.NoReconnect())
	if err != nil {
		return nil, err
	}
	l := &Listener{conn: conn}
	_, err = conn.Subscribe(avro.TreeUpdatedSubject(s.Instance), func(event *nats.Msg) {
		l.events.Add(1)
		l.bytes.Add(int64(len(event.Data)))
	})
	if err := errors.Join(err, conn.Flush()); err != nil {
		conn.Close()
		return nil, err
	}
	return l, nil
}

// Received returns what has arrived since it was last called. It fails if that is nothing, or if some was lost.
func (l *Listener) Received() (events, bytes int64, err error) {
	if err := errors.Join(l.conn.Flush(), l.conn.LastError()); err != nil {
		return 0, 0, err
	}
	if l.events.Load() == 0 {
		return 0, 0, errors.New("the listener received no event")
	}
	return l.events.Swap(0), l.bytes.Swap(0), nil
}

// Close closes the listener's connection.
func (l *Listener) Close() { l.conn.Close() }
