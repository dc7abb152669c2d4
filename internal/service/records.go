package service

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) get(ctx context.Context, call Call, request wire.GetRequest) (record relations.Record, revision int64, err error) {
	entity, err := request.Normalize()
	if err != nil {
		return relations.Record{}, 0, err
	}
	err = s.graph.ReadStored(ctx, momentOf(call, request.At), func(snapshot *storage.Snapshot) error {
		revision = snapshot.Version().Revision
		record, err = snapshot.Get(ctx, entity)
		return err
	})
	return record, revision, err
}

// maxTypesPerPage bounds the memory of a page of the largest schemas.
const maxTypesPerPage = 250

func (s *Service) typesPage(ctx context.Context, call Call, request wire.TypesRequest) (page wire.TypesPage, _ int64, err error) {
	if !slices.Contains([]relations.Kind{"", relations.KindAlias, relations.KindAsset, relations.KindRelation}, request.Kind) {
		return page, 0, relations.Errorf(relations.ErrInvalid, "kind must be alias, asset or relation")
	}
	token, at, limit, err := openPage(call, request.Paging, request.At, wire.Types, request.Kind)
	if err != nil {
		return page, 0, err
	}
	limit = min(limit, maxTypesPerPage)
	scan := storage.DeclarationScan{AfterKind: max(request.Kind, relations.Kind(token.After.EntityType)), AfterName: token.After.EntityID, Limit: limit + 1}
	var list []relations.Declaration
	err = s.graph.ReadStored(ctx, at, func(snapshot *storage.Snapshot) (err error) {
		token.Version = snapshot.Version()
		list, err = snapshot.Declarations(ctx, scan)
		return err
	})
	if err != nil {
		return page, 0, err
	}
	list = slices.DeleteFunc(list, func(d relations.Declaration) bool { return request.Kind != "" && d.Kind() != request.Kind })
	page.Revision = token.Version.Revision
	page.Types, page.NextPageToken, err = cutPage(list, limit, call.MaxBytes, func(last relations.Declaration) string {
		return token.after(relations.Entity{Type: string(last.Kind()), ID: last.Name()})
	})
	return page, page.Revision, err
}
