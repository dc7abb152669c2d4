package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// inquiry is a request for a page of a search.
type inquiry struct {
	search.Request
	token pageToken
	at    storage.Moment
}

func openInquiry(call Call, query relations.Query, paging wire.Paging, when relations.At, more ...any) (q inquiry, err error) {
	selection, selectionErr := search.Compile(query)
	token, at, limit, err := openPage(call, paging, when, append(more, query)...)
	request := search.Request{Tenant: call.Tenant, Selection: selection, After: token.After.Entity(), Limit: limit, MaxBytes: call.MaxBytes}
	return inquiry{request, token, at}, cmp.Or(selectionErr, err)
}

func (s *Service) find(ctx context.Context, call Call, request wire.FindRequest) (page wire.FindPage, _ int64, err error) {
	q, err := openInquiry(call, request.Query, request.Paging, request.At, wire.Find)
	if err != nil {
		return page, 0, err
	}
	var found search.Page[relations.Match]
	err = s.graph.Search(ctx, q.at, func(view graph.View) (err error) {
		q.token.Version = view.Version()
		found, err = s.searcher.Find(ctx, view, q.Request)
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = q.token.Version.Revision
	page.Entities, page.NextPageToken, err = cutFound(q, found, func(match relations.Match) relations.Entity { return match.Entity })
	return page, page.Revision, err
}

// cutFound is cutPage for a search, which may have stopped short of both its end and its limit.
func cutFound[T any](q inquiry, found search.Page[T], entityOf func(T) relations.Entity) ([]T, string, error) {
	var resume string
	if found.Horizon != nil {
		resume = q.token.after(*found.Horizon)
	}
	page, token, err := cutPage(append([]T{}, found.Items...), q.Limit, q.MaxBytes-len(resume), func(last T) string { return q.token.after(entityOf(last)) })
	return page, cmp.Or(token, resume), err
}
