package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/tree"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// Tree returns an entity's tree, built in buf, and whether it is cut.
func (s *Service) Tree(ctx context.Context, call Call, entity relations.Entity, buf []byte) (answer Answer, partial bool, err error) {
	entity, err = entity.Normalize()
	if err := cmp.Or(relations.CheckTenantID(call.Tenant), err); err != nil {
		return Answer{}, false, err
	}
	err = s.graph.Read(ctx, repository.Moment{Tenant: call.Tenant}, func(view graph.View) (err error) {
		answer.Revision = view.Version().Revision
		answer.JSON, partial, err = tree.Append(ctx, buf[:0], view, tree.Request{Tenant: call.Tenant, Root: entity, Vocabulary: view.Vocabulary(), MaxBytes: call.MaxBytes})
		return err
	})
	return answer, partial, err
}
