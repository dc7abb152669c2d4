package service

import (
	"cmp"
	"context"
	"strconv"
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
	q.token.Version = found.Version
	page = wire.WatchPage{PriorRevision: request.After, Revision: found.Version.Revision, Stamp: formatStamp(found.Version)}
	page.Changes, page.NextPageToken, err = cutFound(q, found.Page, func(notice relations.Notice) relations.Entity { return notice.Entity })
	return page, page.Revision, err
}

func (s *Service) openingList(ctx context.Context, q inquiry) (opening watch.Outcome, err error) {
	err = s.graph.Search(ctx, q.at, func(view graph.View) error {
		found, err := s.searcher.Find(ctx, view, q.Request)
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
		if found, err = s.watches.Await(ctx, q.Request, from, wait); err != nil || !found.Unsettled {
			return found, err
		}
		from = found.Version
	}
	err = s.graph.Search(ctx, q.at, func(view graph.View) (err error) {
		found = watch.Outcome{Version: view.Version()}
		found.Page, err = s.searcher.Changes(ctx, view, from, q.Request)
		return err
	})
	return found, err
}

// parsePolling gives no wait for any page but the first.
func parsePolling(polling wire.Polling, paging wire.Paging) (from storage.Version, wait time.Duration, err error) {
	from, versionErr := parseVersion(polling.After, polling.Stamp)
	if wait, err = parseWait(polling.WaitSeconds); paging.PageToken != "" {
		wait = 0
	}
	return from, wait, cmp.Or(versionErr, err)
}

func formatStamp(version storage.Version) string { return strconv.FormatInt(version.Stamp, 16) }

// parseVersion leaves the stamp 0 if the caller has none.
func parseVersion(revision *int64, stamp string) (version storage.Version, err error) {
	switch {
	case revision == nil && stamp != "":
		return version, relations.Errorf(relations.ErrInvalid, "stamp goes with after")
	case revision == nil:
		return version, nil
	case *revision < 0:
		return version, relations.Errorf(relations.ErrInvalid, "after is %d, but no revision is negative", *revision)
	case stamp != "":
		if version.Stamp, err = strconv.ParseInt(stamp, 16, 64); err != nil {
			return version, relations.Errorf(relations.ErrInvalid, "stamp is not one from an earlier answer")
		}
	}
	version.Revision = *revision
	return version, nil
}

func parseWait(seconds *float64) (time.Duration, error) {
	switch {
	case seconds == nil:
		return wire.MaxWait, nil
	case *seconds < 0 || *seconds > wire.MaxWait.Seconds():
		return 0, relations.Errorf(relations.ErrInvalid, "waitSeconds must be from 0 to %v", wire.MaxWait.Seconds())
	}
	return time.Duration(*seconds * float64(time.Second)), nil
}
