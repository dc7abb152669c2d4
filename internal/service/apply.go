package service

import (
	"context"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

const resultBytes = len(`{"revision":9223372036854775807,"changed":false,"changes":,"omitted":9223372036854775807}`)

func (s *Service) apply(ctx context.Context, call Call, batch relations.Batch) (relations.Result, int64, error) {
	if batch.Changes == nil {
		return relations.Result{}, 0, relations.Errorf(relations.ErrInvalid, "changes is missing")
	}
	// The store checks these too, but a bad request should not have to queue, nor need the database.
	if err := relations.CheckCorrelationID(call.CorrelationID); err != nil {
		return relations.Result{}, 0, err
	}
	batch, err := batch.Normalize()
	if err == nil {
		err = plan.CheckSchemas(batch.Changes)
	}
	if err == nil {
		err = s.checkOwners(ctx, call, batch.Changes)
	}
	if err != nil {
		return relations.Result{}, 0, err
	}

	result, err := s.graph.Write(ctx, call.Tenant, storage.Write{Batch: batch, CorrelationID: call.CorrelationID, Caller: call.Caller})
	if err != nil {
		return relations.Result{}, 0, err
	}
	listed, err := fitting(result.Changes, call.MaxBytes-resultBytes)
	result.Changes, result.Omitted = result.Changes[:listed], len(result.Changes)-listed
	return result, result.Revision, err
}
