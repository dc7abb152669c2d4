// Package bus is the one client through which echo, plain and armp are measured. It shares
// their cores, so it encodes ahead of time and decodes little more than each status.
package bus

import (
	"encoding"
	"encoding/binary"
	"fmt"
	"net/http"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

// Bus is a connection to NATS, with an inbox for each caller.
type Bus struct {
	conn    *nats.Conn
	callers [load.MaxInFlight]caller
}

type caller struct {
	inbox         *nats.Subscription
	correlationID string
	buf           []byte
}

// Connect connects to NATS.
func Connect(url string) (*Bus, error) {
	conn, err := nats.Connect(url, nats.NoReconnect())
	if err != nil {
		return nil, err
	}
	b := &Bus{conn: conn}
	for i := range b.callers {
		inbox, err := conn.SubscribeSync(nats.NewInbox())
		if err != nil {
			conn.Close()
			return nil, err
		}
		b.callers[i] = caller{inbox: inbox, correlationID: estate.UUID(inbox.Subject)}
	}
	return b, nil
}

// Close closes the connection.
func (b *Bus) Close() { b.conn.Close() }

// ServerVersion returns the version of the NATS server.
func (b *Bus) ServerVersion() string { return b.conn.ConnectedServerVersion() }

// request sends the fields of a message under a fresh header, and returns an answer of status 200.
func (b *Bus) request(callerNumber int, subject string, fields []byte) ([]byte, error) {
	c := &b.callers[callerNumber]
	// Go's varints are Avro's longs.
	c.buf = append(binary.AppendVarint(c.buf[:0], int64(len(c.correlationID))), c.correlationID...)
	c.buf = binary.AppendVarint(c.buf, time.Now().UnixMilli())
	c.buf = binary.AppendVarint(c.buf, load.CallTimeout.Milliseconds())
	c.buf = append(c.buf, fields...)
	if err := b.conn.PublishRequest(subject, c.inbox.Subject, c.buf); err != nil {
		return nil, err
	}
	answer, err := c.inbox.NextMsg(load.CallTimeout)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", subject, err)
	}
	if status := statusOf(answer.Data); status != http.StatusOK {
		return nil, fmt.Errorf("%s: status %d in %.300q", subject, status, answer.Data)
	}
	return answer.Data, nil
}

// fieldsOf encodes what follows the header of a message, which must have left its own zero.
func fieldsOf(message encoding.BinaryAppender) []byte {
	const zeroHeaderBytes = 3
	data, err := message.AppendBinary(nil)
	if err != nil {
		panic(err) // A typed message always fits its schema.
	}
	return data[zeroHeaderBytes:]
}

// statusOf reads the number that follows the header of every response, or returns 0.
func statusOf(response []byte) int64 {
	next := func() int64 {
		value, size := binary.Varint(response)
		response = response[max(size, 0):]
		return value
	}
	idBytes := next()
	if idBytes < 0 || idBytes > int64(len(response)) {
		return 0
	}
	response = response[idBytes:]
	next() // timestamp
	next() // timeout
	return next()
}
