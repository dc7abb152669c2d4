package service

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// maxTypesPerPage bounds the memory of a page of the largest schemas.
const maxTypesPerPage = 250

func (s *Service) typesPage(ctx context.Context, call Call, request wire.TypesRequest) (page wire.TypesPage, _ int64, err error) {
	if !slices.Contains([]relations.Kind{"", relations.KindAlias, relations.KindAsset, relations.KindRelation}, request.Kind) {
		return page, 0, relations.Errorf(relations.ErrInvalid, "kind must be alias, asset or relation")
	}
	type key struct {
		Kind relations.Kind
		Name string
	}
	p, err := openPage[key](call, request.Paging, request.At, wire.Types, request.Kind)
	if err != nil {
		return page, 0, err
	}
	p.limit = min(p.limit, maxTypesPerPage)
	scan := model.DeclarationScan{AfterKind: max(request.Kind, p.After.Kind), AfterName: p.After.Name, Limit: p.limit + 1}
	list, err := withRoom(ctx, s, call, func() (list []relations.Declaration, _ int, err error) {
		err = s.graph.Read(ctx, p.at, func(view model.View) (err error) {
			p.Version = view.Version()
			list, err = view.Declarations(ctx, scan)
			return err
		})
		return list, itemsMemory(list, model.DeclarationSize), err
	})
	if err != nil {
		return page, 0, err
	}
	list = slices.DeleteFunc(list, func(d relations.Declaration) bool { return request.Kind != "" && d.Kind() != request.Kind })
	page.Revision = p.Version.Revision
	page.Types, page.NextPageToken, err = cutPage(p, list, func(i int) key { return key{list[i].Kind(), list[i].Name()} })
	return page, page.Revision, err
}

// assetTypeRequest names an asset type, in its folded form.
type assetTypeRequest struct {
	name string
	at   relations.At
}

func (s *Service) assetType(ctx context.Context, call Call, request assetTypeRequest) (found *relations.Declaration, revision int64, err error) {
	err = s.graph.Read(ctx, model.MomentOf(call.Tenant, request.at), func(view model.View) (err error) {
		revision = view.Version().Revision
		found, err = model.GetDeclaration(ctx, view, relations.KindAsset, request.name)
		return err
	})
	return found, revision, err
}
