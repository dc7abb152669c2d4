package service

import (
	"context"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) get(ctx context.Context, call Call, request wire.GetRequest) (record relations.Record, revision int64, err error) {
	entity, err := request.Normalize()
	if err != nil {
		return relations.Record{}, 0, err
	}
	err = s.graph.ReadStored(ctx, storage.MomentOf(call.Tenant, request.At), func(snapshot *storage.Snapshot) error {
		revision = snapshot.Version().Revision
		record, err = snapshot.Get(ctx, entity)
		return err
	})
	return record, revision, err
}
