package httpapi

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/internal/admission"
	"github.com/armp/armp/internal/auth"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/telemetry"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const (
	headerRevision      = "Armp-Revision"
	headerCorrelationID = "X-Correlation-Id"
)

// exchange is a request on its way to an answer.
type exchange struct {
	server *Server
	ctx    context.Context
	w      http.ResponseWriter
	r      *http.Request
	query  url.Values

	caller    auth.Identity
	call      service.Call
	ticket    admission.Ticket
	bodyEnded bool
	// revision is the one that the answer shows.
	revision int64
	// status is 0 until the answer has begun.
	status int
}

func (s *Server) serve(rt route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		s.inHand.RLock()
		defer s.inHand.RUnlock()
		rt := rt.forRequest(r)
		x := &exchange{server: s, ctx: r.Context(), w: w, r: r}
		defer func() { x.ticket.Leave() }()
		x.awaitWrites(time.Time{}) // The work takes as long as it takes.

		err := x.admit(rt)
		account := telemetry.Request{Operation: rt.name, Tenant: x.call.Tenant, CorrelationID: x.call.CorrelationID, Transport: "http", Header: r.Header}
		x.ctx = s.Requests.Begin(x.ctx, &account)
		if err == nil {
			err = x.run(rt)
		}
		if err == nil {
			s.Requests.End(x.ctx, &account, x.status, nil)
			return
		}
		if x.ctx.Err() != nil && isGivenUp(err) { // That is no fault of ours, and should raise no alert.
			err = relations.Errorf(relations.ErrExpired, "the client closed its connection before the answer")
		}
		refusal := s.Requests.Refuse(x.ctx, &account, err)
		if x.status != 0 {
			panic(http.ErrAbortHandler) // Only a broken connection can tell the client now.
		}
		x.refuse(refusal)
	}
}

// isGivenUp reports whether an error is what a cancelled context makes of work that has changed nothing.
func isGivenUp(err error) bool {
	return !errors.Is(err, relations.ErrOutcomeUnknown) && (errors.Is(err, context.Canceled) || errors.Is(err, relations.ErrUnavailable))
}

// admit settles who is calling, and whether they may.
func (x *exchange) admit(rt route) (err error) {
	defer guard.Recover(&err)
	header := x.w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")

	x.call = service.Call{MaxBytes: maxBodyBytes, CorrelationID: cmp.Or(x.r.Header.Get(headerCorrelationID), strings.ToLower(rand.Text()))}
	if err := cmp.Or(x.server.checkHost(x.r), relations.CheckCorrelationID(x.call.CorrelationID)); err != nil {
		return err
	}
	header.Set(headerCorrelationID, x.call.CorrelationID)
	if rt.access == 0 {
		return nil
	}

	var queryErr error
	x.query, queryErr = parseQuery(x.r.URL.RawQuery, rt.parameters)
	if x.caller, err = x.server.identify(x.r, x.query); err != nil {
		return err
	}
	x.call.Tenant, x.call.Caller = x.caller.Tenant, x.caller.Name
	if err := cmp.Or(checkAccess(x.caller, rt.access), queryErr); err != nil {
		return err
	}
	x.ticket, err = x.server.Admission[rt.lane].Enter(x.call.Tenant, 0)
	return err
}

func (x *exchange) run(rt route) (err error) {
	defer guard.Recover(&err)
	return rt.answer(x)
}

// relay sends an operation's answer as it is.
func (x *exchange) relay(answer service.Answer) error {
	status := http.StatusOK
	switch {
	case answer.Accepted:
		status = http.StatusAccepted
	case answer.Partial:
		status = http.StatusPartialContent
	}
	x.revision = answer.Revision
	return x.send(status, "application/json", answer.JSON)
}

// created answers with a new object, and where to find it.
func (x *exchange) created(path string, value any) error {
	if x.query.Has(parameterTenant) {
		path += "?" + url.Values{parameterTenant: {x.call.Tenant}}.Encode()
	}
	x.w.Header().Set("Location", basePath+path)
	return x.sendJSON(http.StatusCreated, value)
}

func (x *exchange) sendJSON(status int, value any) error {
	body, err := wire.Marshal(value)
	if err != nil {
		return err
	}
	return x.send(status, "application/json", body)
}

func (x *exchange) send(status int, contentType string, body []byte) error {
	_ = x.ticket.Grow(len(body)) // The work is done, so it is later requests that must give way.
	x.w.Header().Set("Content-Type", contentType)
	x.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	x.begin(status)
	return x.write(body)
}

func (x *exchange) begin(status int) {
	if x.status = status; status < http.StatusBadRequest {
		x.w.Header().Set(headerRevision, strconv.FormatInt(x.revision, 10))
	}
	x.awaitWrites(time.Now().Add(x.server.Patience))
	x.w.WriteHeader(status)
}

func (x *exchange) refuse(refusal *relations.Error) {
	switch {
	case errors.Is(refusal, auth.ErrUnauthenticated):
		x.w.Header().Set("WWW-Authenticate", `Bearer realm="armp"`)
	case errors.Is(refusal, relations.ErrUnavailable):
		x.w.Header().Set("Retry-After", "1")
	}
	_ = x.sendJSON(refusal.Status, refusal) // It fails only if no one is left to tell.
}
