package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// searchPager is a request for a page of a search.
type searchPager struct {
	pager[relations.Entity]
	request search.Request
}

func openSearch(call Call, query relations.Query, paging wire.Paging, when relations.At, more ...any) (q searchPager, err error) {
	selection, selectionErr := search.Compile(query)
	p, err := openPage[relations.Entity](call, paging, when, append(more, query)...)
	request := search.Request{Tenant: call.Tenant, Selection: selection, After: p.After, Limit: p.limit, MaxBytes: p.maxBytes}
	return searchPager{p, request}, cmp.Or(selectionErr, err)
}

func (s *Service) find(ctx context.Context, call Call, request wire.FindRequest) (page wire.FindPage, _ int64, err error) {
	q, err := openSearch(call, request.Query, request.Paging, request.At, wire.Find)
	if err != nil {
		return page, 0, err
	}
	found, err := s.findPage(ctx, call, &q)
	if err != nil {
		return page, 0, err
	}
	page.Revision = q.Version.Revision
	page.Entities, page.NextPageToken, err = cutFound(q, found, func(match relations.Match) relations.Entity { return match.Entity })
	return page, page.Revision, err
}

// findPage also sets the pager's version.
func (s *Service) findPage(ctx context.Context, call Call, q *searchPager) (search.Page[relations.Match], error) {
	return withRoom(ctx, s, call, func() (found search.Page[relations.Match], _ int, err error) {
		err = s.graph.Search(ctx, q.at, func(view model.View) (err error) {
			q.Version = view.Version()
			found, err = s.searcher.Find(ctx, view, q.request)
			return err
		})
		return found, found.Memory(), err
	})
}

// cutFound is cutStopped for a search.
func cutFound[T any](q searchPager, found search.Page[T], entityOf func(T) relations.Entity) ([]T, string, error) {
	if found.Items == nil {
		found.Items = []T{} // Its JSON is a list all the same.
	}
	if found.StoppedAt == nil && len(found.Items) <= q.limit && found.SurelyFits(q.maxBytes-pageFrameBytes) { // This spares measuring each item.
		return found.Items, "", nil
	}
	return cutStopped(q.pager, found.Items, found.StoppedAt, func(i int) relations.Entity { return entityOf(found.Items[i]) })
}
