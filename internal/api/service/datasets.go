package service

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) datasetsPage(ctx context.Context, call Call, paging wire.Paging) (page wire.DatasetsPage, _ int64, err error) {
	p, err := openPage[string](call, paging, relations.At{}, wire.Datasets)
	if err != nil {
		return page, 0, err
	}
	list := storedList[string, relations.Dataset]{
		read: func(after string, limit int) ([]relations.Dataset, error) {
			return s.jobs.Datasets.List(ctx, call.Tenant, after, limit)
		},
		keyOf: func(dataset relations.Dataset) string { return dataset.Name },
	}
	page.Datasets, page.NextPageToken, err = list.page(ctx, s, call, p)
	return page, noRevision, err
}
