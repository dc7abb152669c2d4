package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// inquiry is a request for a page of a search.
type inquiry struct {
	pager[relations.Entity]
	request search.Request
}

func openInquiry(call Call, query relations.Query, paging wire.Paging, when relations.At, more ...any) (q inquiry, err error) {
	selection, selectionErr := search.Compile(query)
	p, err := openPage[relations.Entity](call, paging, when, append(more, query)...)
	request := search.Request{Tenant: call.Tenant, Selection: selection, After: p.After, Limit: p.limit, MaxBytes: call.MaxBytes}
	return inquiry{p, request}, cmp.Or(selectionErr, err)
}

func (s *Service) find(ctx context.Context, call Call, request wire.FindRequest) (page wire.FindPage, _ int64, err error) {
	q, err := openInquiry(call, request.Query, request.Paging, request.At, wire.Find)
	if err != nil {
		return page, 0, err
	}
	var found search.Page[relations.Match]
	err = s.graph.Search(ctx, q.at, func(view graph.View) (err error) {
		q.Version = view.Version()
		found, err = s.searcher.Find(ctx, view, q.request)
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = q.Version.Revision
	page.Entities, page.NextPageToken, err = cutFound(q, found, func(match relations.Match) relations.Entity { return match.Entity })
	return page, page.Revision, err
}

// cutFound is cutPage for a search, which may have stopped short of both its end and its limit.
func cutFound[T any](q inquiry, found search.Page[T], entityOf func(T) relations.Entity) ([]T, string, error) {
	var resume string
	if found.Horizon != nil {
		resume = q.tokenAfter(*found.Horizon)
	}
	q.maxBytes -= len(resume)
	page, token, err := cutPage(q.pager, append([]T{}, found.Items...), func(i int) relations.Entity { return entityOf(found.Items[i]) })
	return page, cmp.Or(token, resume), err
}
