package httpapi

import (
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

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
	_ = x.ticket.Grow(len(body)) // The work is done, so going over the budget only refuses later requests.
	x.w.Header().Set("Content-Type", contentType)
	x.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	x.writeHeader(status)
	return x.write(body)
}

// headerWarning has one warning about a body that is a file, and so has no place for it.
const headerWarning = "Armp-Warning"

func (x *exchange) addWarnings(warnings []string) {
	for _, warning := range warnings {
		x.w.Header().Add(headerWarning, strconv.QuoteToASCII(warning))
	}
}

func (x *exchange) writeHeader(status int) {
	x.status = status
	if status < http.StatusBadRequest {
		x.w.Header().Set(headerRevision, strconv.FormatInt(x.revision, 10))
	}
	x.setWriteDeadline(time.Now().Add(x.server.ClientTimeout))
	x.w.WriteHeader(status)
}

func (x *exchange) refuse(refusal wire.Error) {
	switch {
	case errors.Is(&refusal.Error, auth.ErrUnauthenticated):
		x.w.Header().Set("WWW-Authenticate", `Bearer realm="armp"`)
	case errors.Is(&refusal.Error, relations.ErrUnavailable):
		x.w.Header().Set("Retry-After", "1")
	}
	_ = x.sendJSON(refusal.Status, refusal) // It fails only if no one is left to tell.
}
