package service

import (
	"cmp"
	"context"
	"errors"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) get(ctx context.Context, call Call, request wire.GetRequest) (record relations.Record, revision int64, err error) {
	entity, err := request.Normalize()
	if err != nil {
		return relations.Record{}, 0, err
	}
	record, err = withRoom(ctx, s, call, func() (record relations.Record, _ int, err error) {
		err = s.graph.Read(ctx, model.MomentOf(call.Tenant, request.At), func(view model.View) (err error) {
			revision = view.Version().Revision
			record, err = model.Get(ctx, view, entity)
			if errors.Is(err, relations.ErrNotFound) {
				return cmp.Or(checkNotRenamed(ctx, view, entity), err)
			}
			return err
		})
		return record, wire.AnswerMemory(len(record.Properties)), err
	})
	return record, revision, err
}

// checkNotRenamed refuses a name that is no entity with what it is called now, if it has been renamed.
func checkNotRenamed(ctx context.Context, view model.View, absent relations.Entity) error {
	to, err := view.RenamedTo(ctx, absent)
	if err != nil || to == (relations.Entity{}) {
		return err
	}
	return &relations.RenamedError{Refusal: relations.Errorf(relations.ErrNotFound, "%s has been renamed to %s", absent, to), RenamedTo: to}
}

// ListRecords returns a numbered page of a listing.
func (s *Service) ListRecords(ctx context.Context, call Call, listing search.Listing) (page search.ListPage, err error) {
	if err := relations.CheckTenantID(call.Tenant); err != nil {
		return page, err
	}
	listing.Tenant = call.Tenant
	return withRoom(ctx, s, call, func() (page search.ListPage, _ int, err error) {
		err = s.graph.Search(ctx, model.Moment{Tenant: call.Tenant}, func(view model.View) (err error) {
			page, err = s.searcher.List(ctx, view, listing)
			return err
		})
		return page, itemsMemory(page.Records, func(r *relations.Record) int { return len(r.Properties) }), err
	})
}
