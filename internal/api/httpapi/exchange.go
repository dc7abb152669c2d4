package httpapi

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/telemetry"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const (
	headerRevision      = "Armp-Revision"
	headerCorrelationID = "X-Correlation-Id"
)

// exchange is the state of one request and its response.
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
		s.inFlight.RLock()
		defer s.inFlight.RUnlock()
		rt := rt.forRequest(r)
		x := &exchange{server: s, ctx: r.Context(), w: w, r: r}
		defer func() { x.ticket.Leave() }()
		x.setWriteDeadline(time.Time{}) // The work takes as long as it takes.

		err := x.admit(rt)
		measured := telemetry.Request{Operation: rt.name, Tenant: x.call.Tenant, CorrelationID: x.call.CorrelationID, Transport: "http", Header: r.Header}
		x.ctx = s.Requests.Begin(x.ctx, &measured)
		if err == nil {
			err = x.run(rt)
		}
		if err == nil {
			s.Requests.End(x.ctx, &measured, x.status, nil)
			return
		}
		if x.ctx.Err() != nil && isCancellation(err) { // That is no fault of ours, and should raise no alert.
			err = relations.Errorf(relations.ErrExpired, "the client closed its connection before the answer")
		}
		refusal := s.Requests.Refuse(x.ctx, &measured, err)
		if x.status != 0 {
			panic(http.ErrAbortHandler) // Only a broken connection can tell the client now.
		}
		x.refuse(wire.ErrorOf(*refusal, err))
	}
}

// isCancellation reports whether an error could come from a cancelled context, and leaves no doubt that nothing was written.
func isCancellation(err error) bool {
	return !errors.Is(err, relations.ErrOutcomeUnknown) && (errors.Is(err, context.Canceled) || errors.Is(err, relations.ErrUnavailable))
}

// admit authenticates and authorizes the caller, and admits the request to its lane.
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
