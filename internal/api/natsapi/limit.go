package natsapi

import (
	"strings"

	"github.com/nats-io/nats.go"
)

// serverLimit is how refusals and reasons name the limit on a message's size.
const serverLimit = "the NATS server's max_payload"

// sender is a connection with a limit on the size of what it sends. Every message
// is checked against it, except hints and pulses, which cannot reach a kilobyte.
type sender struct {
	conn *nats.Conn
	// maxMessage is the most bytes of headers and data in one message, or 0 to leave that to the server.
	// A server reports only its own limit, and its link to a server with a lower one closes on a message above that.
	maxMessage int
}

// limit returns the most bytes that a message may have. It can change when the connection moves to another server.
func (s sender) limit() int {
	if s.maxMessage > 0 {
		return min(s.maxMessage, int(s.conn.MaxPayload()))
	}
	return int(s.conn.MaxPayload())
}

// room returns how many bytes of content a reply can have.
func (s sender) room(correlationID string) int {
	return s.limit() - replyBytes - len(correlationID)
}

// publish fails with [nats.ErrMaxPayload] past either limit.
func (s sender) publish(msg *nats.Msg) error {
	if !s.fits(msg) {
		return nats.ErrMaxPayload
	}
	return s.conn.PublishMsg(msg)
}

// fits checks only maxMessage, since nats.go checks the server's limit.
func (s sender) fits(msg *nats.Msg) bool {
	return s.maxMessage == 0 || msg.Size()-len(msg.Subject)-len(msg.Reply) <= s.maxMessage
}

// nameLimit makes a message name ARMP_MAX_MESSAGE if that is the lower limit. The service knows only how much room it has.
func (s sender) nameLimit(message string) string {
	if s.maxMessage > 0 && s.maxMessage < int(s.conn.MaxPayload()) {
		return strings.Replace(message, serverLimit, "the service's ARMP_MAX_MESSAGE", 1)
	}
	return message
}
