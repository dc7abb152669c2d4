package httpapi

import (
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

// blockBytes is how much of a body a client must send or receive within each client timeout.
// So a large file has the time that it needs, and a stalled client is dropped.
const blockBytes = 64 << 10

var errBodyTooLarge = relations.Errorf(relations.ErrTooLarge, "the body is over the limit of %d bytes", maxBodyBytes)

// read fills buf from the request's body, unless that ends first.
func (x *exchange) read(buf []byte) (n int, err error) {
	if x.bodyEnded {
		return 0, nil
	}
	for due := 0; n < len(buf) && err == nil; {
		if n == due {
			due = min(n+blockBytes, len(buf))
			x.setReadDeadline(time.Now().Add(x.server.ClientTimeout))
		}
		var more int
		more, err = x.r.Body.Read(buf[n:due])
		n += more
	}
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, io.EOF):
		x.bodyEnded = true
		x.setReadDeadline(time.Time{}) // From now on, a deadline that passed would cancel the request.
		return n, nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, relations.Errorf(relations.ErrExpired, "the body must come at %d bytes in %v, or faster", blockBytes, x.server.ClientTimeout)
	}
	return n, relations.Errorf(relations.ErrInvalid, "the body broke off: %v", err)
}

// readAll reserves memory as the body arrives, rather than trusting its Content-Length.
func (x *exchange) readAll() (body []byte, err error) {
	if x.r.ContentLength > maxBodyBytes {
		return nil, errBodyTooLarge
	}
	for more := 1 << 10; len(body) <= maxBodyBytes; more = min(len(body), maxBodyBytes+1-len(body)) {
		if err := x.ticket.Grow(more); err != nil {
			return nil, err
		}
		body = slices.Grow(body, more)
		n, err := x.read(body[len(body) : len(body)+more])
		body = body[:len(body)+n]
		if err != nil || n < more {
			return body, err
		}
	}
	return nil, errBodyTooLarge
}

// readJSON leaves v as it is if the body is empty.
func (x *exchange) readJSON(v any) error {
	body, err := x.readAll()
	if err != nil || len(body) == 0 {
		return err
	}
	return strictjson.Unmarshal(body, v)
}

func (x *exchange) write(data []byte) error {
	for block := range slices.Chunk(data, blockBytes) {
		x.setWriteDeadline(time.Now().Add(x.server.ClientTimeout))
		if _, err := x.w.Write(block); err != nil {
			return relations.Errorf(relations.ErrExpired, "the client did not take the answer: %v", err)
		}
	}
	return nil
}

// Setting a deadline fails only on a closed connection, which the next read or write will report.
func (x *exchange) setReadDeadline(until time.Time) {
	_ = http.NewResponseController(x.w).SetReadDeadline(until)
}

func (x *exchange) setWriteDeadline(until time.Time) {
	_ = http.NewResponseController(x.w).SetWriteDeadline(until)
}
