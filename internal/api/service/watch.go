package service

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/watch"
	"github.com/armp/armp/relations"
)

func (s *Service) watch(ctx context.Context, call Call, request wire.WatchRequest) (page wire.WatchPage, _ int64, err error) {
	q, err := openSearch(call, request.Query, request.Paging, relations.At{}, wire.Watch, request.After)
	if err != nil {
		return page, 0, err
	}
	from, wait, err := parsePolling(request.Polling, request.Paging)
	if err != nil {
		return page, 0, err
	}

	var found watch.Outcome
	switch {
	case request.After == nil:
		found, err = s.openingList(ctx, call, q)
	case wait > 0:
		found, err = s.awaitChange(ctx, call, q.request, from, wait)
	default:
		found, err = s.changesSince(ctx, call, q, from)
	}
	if err != nil {
		return page, 0, err
	}
	q.Version = found.Version
	page = wire.WatchPage{PriorRevision: request.After, Revision: found.Version.Revision, Stamp: formatStamp(found.Version)}
	page.Changes, page.NextPageToken, err = cutFound(q, found.Page, func(notice relations.Notice) relations.Entity { return notice.Entity })
	return page, page.Revision, err
}

func (s *Service) openingList(ctx context.Context, call Call, q searchPager) (watch.Outcome, error) {
	found, err := s.findPage(ctx, call, &q)
	notices := make([]relations.Notice, len(found.Items))
	for i, match := range found.Items {
		notices[i] = relations.Notice{Change: relations.Appeared, Revision: q.Version.Revision, Record: match.Record}
	}
	return watch.Outcome{Version: q.Version, Page: search.Page[relations.Notice]{Items: notices, StoppedAt: found.StoppedAt}}, err
}

func (s *Service) changesSince(ctx context.Context, call Call, q searchPager, from model.Version) (watch.Outcome, error) {
	return withRoom(ctx, s, call, func() (found watch.Outcome, _ int, err error) {
		err = s.graph.Search(ctx, q.at, func(view model.View) error {
			found.Version = view.Version()
			if from.Names(found.Version) {
				return nil
			}
			diff, err := search.NewDiff(ctx, view, from)
			if err == nil {
				found.Page, err = s.searcher.Changes(ctx, diff, q.request)
			}
			return err
		})
		return found, found.Page.Memory(), err
	})
}
