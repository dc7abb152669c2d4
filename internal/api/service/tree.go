package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/tree"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Tree returns an entity's tree, built in buf.
func (s *Service) Tree(ctx context.Context, call Call, request wire.TreeRequest, buf []byte) (answer Answer, err error) {
	entity, err := request.Normalize()
	if err := cmp.Or(relations.CheckTenantID(call.Tenant), err); err != nil {
		return Answer{}, err
	}
	if request.Depth < 0 {
		return Answer{}, relations.Errorf(relations.ErrInvalid, "depth is %d, but must be 1 or more", request.Depth)
	}
	return withRoom(ctx, s, call, func() (answer Answer, _ int, err error) {
		err = s.graph.Read(ctx, model.MomentOf(call.Tenant, request.At), func(view model.View) (err error) {
			answer.Revision = view.Version().Revision
			answer.JSON, answer.Partial, err = tree.Append(ctx, buf[:0], view, tree.Request{
				Tenant: call.Tenant, Root: entity, Depth: request.Depth, Vocabulary: view.Vocabulary(), MaxBytes: call.MaxBytes,
			})
			return err
		})
		return answer, 2 * len(answer.JSON), err // The JSON, and the message around it.
	})
}

// treeOperation passes the builder's own bytes on.
func (s *Service) treeOperation(ctx context.Context, call Call, body []byte) (Answer, error) {
	var request wire.TreeRequest
	if err := readBody(body, &request); err != nil {
		return Answer{}, err
	}
	return s.Tree(ctx, call, request, nil)
}
