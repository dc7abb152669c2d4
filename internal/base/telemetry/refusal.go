package telemetry

import (
	"context"
	"errors"

	"github.com/armp/armp/relations"
)

// Refuse ends a request that has failed, and returns what its caller may be told.
func (r *Requests) Refuse(ctx context.Context, request *Request, err error) *relations.Error {
	refusal, ok := errors.AsType[*relations.Error](err)
	if !ok {
		r.log.Error("a request failed", request.logArgs("error", err)...)
		refusal = relations.Errorf(relations.ErrInternal, "internal error; the service's log has the cause")
	} else if refusal.Status == 503 {
		r.warnings.Warn("refusing requests with 503", request.logArgs("error", err)...)
	}
	r.End(ctx, request, refusal.Status, refusal)
	return refusal
}
