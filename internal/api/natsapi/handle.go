package natsapi

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/telemetry"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const (
	// replyBytes is more than a reply needs beside its correlation ID and its content:
	// the NATS headers, the numbers, the lengths, and the reason of a 206.
	replyBytes = 256
	// maxReplyLead is how long before a request expires its work is given up, so that the 503 is still wanted.
	maxReplyLead = 100 * time.Millisecond
)

// exchange is a request on its way to an answer.
type exchange struct {
	msg     *nats.Msg
	req     request
	header  avro.Header
	metrics telemetry.Request
	ticket  admission.Ticket
	// cancel ends the request's context, which tells the service that the answer's memory is free.
	cancel context.CancelFunc
	waited *service.LongPoll
}

// receive runs on a subscription's one goroutine, so it never waits: it refuses a request or hands it on.
func (s *Server) receive(msg *nats.Msg, parse func(*nats.Msg) (request, error)) {
	req, err := parse(msg)
	if msg.Reply == "" && req.lane() != service.Writes {
		return
	}
	operation, header, tenant := req.envelope()
	x := &exchange{msg: msg, req: req, header: header, metrics: telemetry.Request{
		Operation: operation, Tenant: tenant, CorrelationID: header.CorrelationID, Transport: "nats", Header: msg.Header,
	}}
	ctx := s.Requests.Begin(context.Background(), &x.metrics)

	if err != nil {
		err = relations.Errorf(relations.ErrInvalid, "%v", err)
	} else if err = checkExpiry(header); err == nil {
		x.ticket, err = s.Admission[req.lane()].Enter(tenant, len(msg.Data))
	}
	if err != nil {
		s.refuse(ctx, x, err)
		return
	}
	s.handlers.run(func() {
		if expiry, ok := header.Expiry(); ok {
			ctx, x.cancel = context.WithDeadline(ctx, expiry.Add(-min(time.Until(expiry)/5, maxReplyLead)))
		} else {
			ctx, x.cancel = context.WithCancel(ctx)
		}
		s.serve(ctx, x)
	})
}

// serve answers or refuses a request. One that must wait first does so on a new goroutine, whose stack is still small.
func (s *Server) serve(ctx context.Context, x *exchange) {
	err := s.handle(ctx, x)
	if poll, mustWait := errors.AsType[*service.LongPoll](err); mustWait {
		x.waited = poll
		s.handlers.running.Go(func() {
			poll.Wait()
			s.serve(ctx, x)
		})
		return
	}
	if err != nil {
		s.refuse(ctx, x, err)
	}
	x.cancel()
	x.ticket.Leave()
}

func checkExpiry(header avro.Header) error {
	if expiry, ok := header.Expiry(); ok && time.Now().After(expiry) {
		return relations.Errorf(relations.ErrExpired, "the request expired: its timestamp %d and timeout %d ms have passed", header.Timestamp, header.Timeout)
	}
	return nil
}

// buffers is the memory in which a reply is built. It is reused from one request to the next.
type buffers struct {
	list          []relations.Relation
	tree, encoded []byte
	header        nats.Header
}

var bufferPool = sync.Pool{New: func() any { return &buffers{header: nats.Header{avro.HeaderRevision: {""}}} }}

// release keeps only small buffers, since each of thousands of waiting requests holds a set.
func (b *buffers) release() {
	const maxReusedBytes = 24 << 10
	if cap(b.encoded) <= maxReusedBytes && cap(b.tree) <= maxReusedBytes && cap(b.list) <= maxReusedBytes/64 {
		bufferPool.Put(b)
	}
}

func (s *Server) handle(ctx context.Context, x *exchange) (err error) {
	defer guard.Recover(&err)
	call := service.Call{Tenant: x.metrics.Tenant, CorrelationID: x.header.CorrelationID, MaxBytes: s.sender.room(x.header.CorrelationID), ReplyTo: x.msg.Reply}
	call.CanWait, call.Waited = true, x.waited
	if call.MaxBytes < 0 {
		return relations.Errorf(relations.ErrInvalid, "correlationId leaves no room for an answer within %s", serverLimit)
	}

	buf := bufferPool.Get().(*buffers)
	defer buf.release()
	response, err := x.req.answer(ctx, s.Service, call, buf)
	if err != nil {
		return err
	}
	status := response.status
	if status.StatusCode == statusCut.StatusCode {
		status.ReasonPhrase = s.sender.nameLimit(status.ReasonPhrase)
	}
	if buf.encoded, err = response.message.AppendBinary(buf.encoded[:0]); err != nil {
		return err
	}
	buf.header[avro.HeaderRevision][0] = strconv.FormatInt(response.revision, 10)
	err = s.reply(x.msg, buf.header, buf.encoded)
	if errors.Is(err, nats.ErrMaxPayload) {
		if _, isList := x.req.(*relationGet); isList {
			return service.ErrListTooLarge
		}
		return relations.Errorf(relations.ErrUnavailable, "the answer does not fit %s, which may have shrunk while it was made", serverLimit)
	}
	s.Requests.End(ctx, &x.metrics, status.StatusCode, nil)
	return nil
}

func (s *Server) refuse(ctx context.Context, x *exchange, err error) {
	refusal := wire.ErrorOf(*s.Requests.Refuse(ctx, &x.metrics, err), err)
	refusal.Message = s.sender.nameLimit(refusal.Message)

	// A refusal must get through even where the answer could not, so it is shortened until it fits.
	for short, correlationID := refusal, x.header.CorrelationID; ; {
		data, err := x.req.refuse(replyHeader(correlationID), short).AppendBinary(nil)
		if err != nil || !errors.Is(s.reply(x.msg, nil, data), nats.ErrMaxPayload) {
			return
		}
		switch {
		case len(short.Message) > 128:
			short.Message = strings.ToValidUTF8(short.Message[:len(short.Message)/2], "") + "..."
		case correlationID != "":
			correlationID = ""
		case short.RenamedTo != relations.Entity{}:
			short.RenamedTo = relations.Entity{}
		case short.SuggestedMapping != nil:
			short.Suggestion = wire.Suggestion{}
		default:
			return
		}
	}
}

func (s *Server) reply(msg *nats.Msg, header nats.Header, data []byte) error {
	if msg.Reply == "" {
		return nil
	}
	if !s.Conn.HeadersSupported() {
		header = nil
	}
	err := s.sender.publish(&nats.Msg{Subject: msg.Reply, Header: header, Data: data})
	if err != nil && !errors.Is(err, nats.ErrMaxPayload) {
		s.warnings.Warn("cannot send a reply", "error", err)
	}
	return err
}

func replyHeader(correlationID string) avro.Header {
	return avro.Header{CorrelationID: correlationID, Timestamp: time.Now().UnixMilli()}
}
