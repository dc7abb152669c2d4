package service

import (
	"context"
	"time"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/watch"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) watch(ctx context.Context, call Call, request wire.WatchRequest) (page wire.WatchPage, _ int64, err error) {
	q, err := openInquiry(call, request.Query, request.Paging, relations.At{}, wire.Watch, request.After)
	if err != nil {
		return page, 0, err
	}
	from, wait, err := parsePolling(request.Polling, request.Paging)
	if err != nil {
		return page, 0, err
	}

	var found watch.Outcome
	if request.After == nil {
		found, err = s.openingList(ctx, q)
	} else {
		found, err = s.awaitChanges(ctx, q, from, wait)
	}
	if err != nil {
		return page, 0, err
	}
	q.Version = found.Version
	page = wire.WatchPage{PriorRevision: request.After, Revision: found.Version.Revision, Stamp: formatStamp(found.Version)}
	page.Changes, page.NextPageToken, err = cutFound(q, found.Page, func(notice relations.Notice) relations.Entity { return notice.Entity })
	return page, page.Revision, err
}

func (s *Service) openingList(ctx context.Context, q inquiry) (opening watch.Outcome, err error) {
	err = s.graph.Search(ctx, q.at, func(view graph.View) error {
		found, err := s.searcher.Find(ctx, view, q.request)
		opening = watch.Outcome{Version: view.Version(), Page: search.Page[relations.Notice]{Horizon: found.Horizon}}
		for _, match := range found.Items {
			opening.Page.Items = append(opening.Page.Items, relations.Notice{Change: relations.Appeared, Revision: opening.Version.Revision, Record: match.Record})
		}
		return err
	})
	return opening, err
}

// awaitChanges leaves the wait to the hub, and works out for itself only a difference that is too large for that.
func (s *Service) awaitChanges(ctx context.Context, q inquiry, from storage.Version, wait time.Duration) (found watch.Outcome, err error) {
	if wait > 0 {
		if found, err = s.awaitHub(ctx, q.request, from, wait); err != nil || !found.Unsettled {
			return found, err
		}
		from = found.Version
	}
	err = s.graph.Search(ctx, q.at, func(view graph.View) (err error) {
		found = watch.Outcome{Version: view.Version()}
		found.Page, err = s.searcher.Changes(ctx, view, from, q.request)
		return err
	})
	return found, err
}
