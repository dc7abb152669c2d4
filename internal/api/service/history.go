package service

import (
	"cmp"
	"context"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/lineage"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// maxHistoryPerPage keeps a page of the largest records within a query's time.
const maxHistoryPerPage = 1000

func (s *Service) history(ctx context.Context, call Call, request wire.HistoryRequest) (page wire.HistoryPage, _ int64, err error) {
	scan := model.HistoryScan{NewestFirst: request.After == nil}
	var entityErr error
	if request.Entity != (relations.Entity{}) {
		scan.Entity, entityErr = request.Normalize()
	}
	from, wait, pollErr := parsePolling(request.Polling, request.Paging)
	place, placeErr := parsePlace(request.In)
	query := []any{listName(wire.History, request.FormerNames), scan.Entity, request.Period, request.After}
	if place != nil { // Without one, a token stays good on the replicas of earlier releases.
		query = append(query, place)
	}
	p, err := openPage[model.Position](call, request.Paging, relations.At{}, query...)
	if err := cmp.Or(entityErr, placeErr, pollErr, wire.CheckPeriod(request.Period), err); err != nil {
		return page, 0, err
	}
	if request.After != nil && !request.Since.IsZero() {
		return page, 0, relations.Errorf(relations.ErrInvalid, "after and since cannot go together")
	}
	p.limit = min(p.limit, maxHistoryPerPage)
	scan.After, scan.Limit = p.After, p.limit+1
	scan.MaxBytes = p.maxBytes

	if request.After != nil && wait > 0 && request.Until.IsZero() {
		outcome, err := s.awaitChange(ctx, call, search.Request{Tenant: call.Tenant}, from, wait)
		if err != nil || from.Names(outcome.Version) {
			return wire.HistoryPage{Revision: outcome.Version.Revision, Stamp: formatStamp(outcome.Version), Changes: []relations.HistoryEntry{}}, outcome.Version.Revision, err
		}
	}
	var reached model.Version
	var stoppedAt *model.Position
	list, err := withRoom(ctx, s, call, func() (list []model.Logged, _ int, err error) {
		err = s.graph.ReadHistory(ctx, p.at, func(reader model.HistoryReader) (err error) {
			p.Version = reader.Version()
			if scan.First, scan.Last, err = changedIn(ctx, reader, request.Period); err != nil {
				return err
			}
			reached = reader.Version()
			if request.After != nil {
				scan.First = from.Revision + 1
				if reached, err = resumePoint(ctx, reader, from, scan.Last); err != nil {
					return err
				}
			}
			if request.FormerNames {
				reader = lineage.Reader{HistoryReader: reader}
			}
			if place != nil {
				list, stoppedAt, err = model.HistoryIn(ctx, reader, scan, *place)
			} else {
				list, err = reader.History(ctx, scan)
			}
			return err
		})
		return list, itemsMemory(list, func(l *model.Logged) int { return len(l.Properties) + len(l.Schema) }), err
	})
	if err != nil {
		return page, 0, err
	}

	page = wire.HistoryPage{Revision: reached.Revision, Stamp: formatStamp(reached)}
	entries := make([]relations.HistoryEntry, len(list))
	for i, logged := range list {
		entries[i] = logged.HistoryEntry
	}
	page.Changes, page.NextPageToken, err = cutStopped(p, entries, stoppedAt, func(i int) model.Position { return list[i].Position })
	return page, page.Revision, err
}

// parsePlace normalizes a request's in, which may be nil.
func parsePlace(in *relations.Entity) (*relations.Entity, error) {
	if in == nil {
		return nil, nil
	}
	place, err := in.Normalize()
	if err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "in: %v", err)
	}
	return &place, nil
}

// resumePoint returns the version that a follower goes on from, which must not be past the last revision that it is given.
// It refuses a follower that comes from a version which the tenant has not been through.
func resumePoint(ctx context.Context, view model.View, from model.Version, last int64) (model.Version, error) {
	if _, err := view.At(ctx, from); err != nil {
		return model.Version{}, err
	}
	last = max(last, from.Revision)
	if last >= view.Version().Revision {
		return view.Version(), nil
	}
	earlier, err := view.At(ctx, model.Version{Revision: last})
	if err != nil {
		return model.Version{}, err
	}
	return earlier.Version(), nil
}

// changedIn returns the first and last revisions that were written within a period.
func changedIn(ctx context.Context, reader model.HistoryReader, period relations.Period) (first, last int64, err error) {
	// They are those after the state just before it.
	if since := &period.Since; since.Revision != nil {
		since.Revision = new(max(*since.Revision-1, 0))
	} else if !since.Time.IsZero() {
		since.Time = since.Time.Add(-time.Nanosecond)
	}
	before, last, err := reader.Resolve(ctx, period)
	return min(before, last) + 1, last, err
}
