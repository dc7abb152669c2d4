package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/relations"
)

func (s *Service) republish(ctx context.Context, call Call, request wire.RepublishRequest) (_ wire.RepublishResponse, revision int64, err error) {
	republication := outbox.Republication{Tenant: call.Tenant, CorrelationID: call.CorrelationID}
	if request.Under != nil {
		republication.Under, err = request.Under.Normalize()
	}
	if err = cmp.Or(err, relations.CheckCorrelationID(call.CorrelationID)); err == nil {
		revision, err = s.publisher.Republish(ctx, republication)
	}
	return wire.RepublishResponse{Revision: revision}, revision, err
}
