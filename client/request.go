package client

import (
	"context"
	"crypto/rand"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// ErrNoService means that nothing listens on the instance's subjects, so the
// request had no effect. It comes with [relations.ErrUnavailable].
var ErrNoService = errors.New("no armp service answers")

// noAnswerError is a request that may have reached the service, but got no answer.
type noAnswerError struct{ cause error }

func (e noAnswerError) Error() string { return "no answer from armp: " + e.cause.Error() }

func (e noAnswerError) Unwrap() []error { return []error{e.cause, relations.ErrUnavailable} }

// exchange fills in header, sends the request that holds it, and decodes the
// reply into response. It returns the revision in the reply's NATS headers.
func (c *Client) exchange(ctx context.Context, route avro.Route, header *avro.Header,
	request encoding.BinaryAppender, response encoding.BinaryUnmarshaler,
) (revision int64, err error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	now := time.Now()
	deadline, _ := ctx.Deadline()
	id, ok := ctx.Value(correlationKey{}).(string)
	if !ok {
		id = rand.Text()
	}
	// The timeout stops the service from applying a write that this caller has given up on.
	*header = avro.Header{CorrelationID: id, Timestamp: now.UnixMilli(), Timeout: max(1, deadline.Sub(now).Milliseconds())}

	data, err := request.AppendBinary(nil)
	if err != nil {
		return 0, err
	}
	subject := route.ServiceSubject(c.instance)
	if c.conn.IsClosed() {
		return 0, nats.ErrConnectionClosed
	}
	msg := &nats.Msg{Subject: subject, Data: data}
	if c.setHeaders != nil && c.conn.HeadersSupported() {
		msg.Header = nats.Header{}
		c.setHeaders(ctx, msg.Header)
	}
	size := msg.Size() - len(subject)
	if c.maxMessage > 0 && size > c.maxMessage && int64(c.maxMessage) < c.conn.MaxPayload() {
		return 0, relations.Errorf(relations.ErrTooLarge,
			"the request is %d bytes, and the client's MaxMessage (a command's ARMP_MAX_MESSAGE) is %d: send fewer changes at a time",
			size, c.maxMessage)
	}
	reply, err := c.conn.RequestMsgWithContext(ctx, msg)
	switch {
	case errors.Is(err, nats.ErrMaxPayload): // Found before anything is sent.
		return 0, relations.Errorf(relations.ErrTooLarge,
			"the request is %d bytes, and the NATS server's max_payload is %d: send fewer changes at a time",
			len(data), c.conn.MaxPayload())
	case errors.Is(err, nats.ErrNoResponders):
		return 0, fmt.Errorf("%w on %s (%w)", ErrNoService, subject, relations.ErrUnavailable)
	case errors.Is(err, nats.ErrReconnectBufExceeded): // Likewise not sent.
		return 0, fmt.Errorf("NATS is out of reach (%w): %w", relations.ErrUnavailable, err)
	case err != nil:
		return 0, noAnswerError{err}
	}
	if err := response.UnmarshalBinary(reply.Data); err != nil {
		return 0, fmt.Errorf("read the answer on %s: %w", subject, err)
	}
	return revisionOf(reply), nil
}

// bounded gives ctx the client's timeout, unless it has a deadline.
func (c *Client) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, c.timeout)
}

// attached is a body with an attachment.
type attached struct {
	body any
	data []byte
}

// rawAnswer takes an answer as it was sent.
type rawAnswer struct {
	body, attachment []byte
	revision         int64
}

// call runs an armpx operation.
func (c *Client) call(ctx context.Context, operation string, in, out any) error {
	var attachment []byte
	if with, ok := in.(attached); ok {
		in, attachment = with.body, with.data
	}
	body, err := wire.Marshal(in)
	if err != nil {
		return err
	}
	request := avro.Request{TenantID: c.tenant, Body: body, Attachment: attachment}
	var response avro.Response
	revision, err := c.exchange(ctx, avro.OperationRoute(operation), &request.Header, &request, &response)
	if err != nil {
		return err
	}
	if refusal := refusalOf(response.Status); refusal != nil {
		body := wire.Error{Error: *refusal}
		_ = json.Unmarshal(response.Body, &body) // Without the body's code, the status and reason still tell.
		return body.Err()
	}
	if answer, ok := out.(*rawAnswer); ok {
		*answer = rawAnswer{response.Body, response.Attachment, revision}
		return nil
	}
	if err := wire.Unmarshal(response.Body, out); err != nil {
		return fmt.Errorf("read the answer to %s: %w", operation, err)
	}
	return nil
}

func refusalOf(status avro.Status) *relations.Error {
	if status.StatusCode/100 == 2 {
		return nil
	}
	return &relations.Error{Status: status.StatusCode, Message: status.ReasonPhrase}
}

// revisionOf returns 0 where the NATS server has no headers.
func revisionOf(msg *nats.Msg) int64 {
	revision, _ := strconv.ParseInt(msg.Header.Get(avro.HeaderRevision), 10, 64)
	return revision
}
