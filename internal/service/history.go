package service

import (
	"cmp"
	"context"
	"time"

	"github.com/armp/armp/internal/jobs"
	"github.com/armp/armp/internal/search"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// maxHistoryPerPage keeps a page of the largest records within a query's time.
const maxHistoryPerPage = 1000

func (s *Service) history(ctx context.Context, call Call, request wire.HistoryRequest) (page wire.HistoryPage, _ int64, err error) {
	scan := storage.HistoryScan{NewestFirst: request.After == nil, MaxBytes: call.MaxBytes}
	var entityErr error
	if request.Entity != (relations.Entity{}) {
		scan.Entity, entityErr = request.Normalize()
	}
	from, wait, pollErr := parsePolling(request.Polling, request.Paging)
	token, at, limit, err := openPage(call, request.Paging, relations.At{}, wire.History, scan.Entity, request.Period, request.After)
	if err := cmp.Or(entityErr, pollErr, checkPeriod(request.Period), err); err != nil {
		return page, 0, err
	}
	if request.After != nil && !request.Since.IsZero() {
		return page, 0, relations.Errorf(relations.ErrInvalid, "after and since cannot go together")
	}
	limit = min(limit, maxHistoryPerPage)
	scan.After, scan.Limit = token.Position, limit+1

	if request.After != nil && wait > 0 && request.Until.IsZero() {
		outcome, err := s.watches.Await(ctx, search.Request{Tenant: call.Tenant}, from, wait)
		if err != nil || !outcome.Unsettled {
			return wire.HistoryPage{Revision: outcome.Version.Revision, Stamp: formatStamp(outcome.Version), Changes: []relations.HistoryEntry{}}, outcome.Version.Revision, err
		}
	}
	var list []storage.Logged
	var reached storage.Version
	err = s.graph.ReadStored(ctx, at, func(snapshot *storage.Snapshot) (err error) {
		token.Version, reached = snapshot.Version(), snapshot.Version()
		if scan.First, scan.Last, err = changedIn(ctx, snapshot, request.Period); err == nil && request.After != nil {
			scan.First = from.Revision + 1
			_, err = snapshot.Since(ctx, from, 0)
		}
		// A follower goes on from the page's revision, which must not be past what it was given.
		if last := max(scan.Last, from.Revision); err == nil && request.After != nil && last < reached.Revision {
			var delta storage.Delta
			if delta, err = snapshot.Since(ctx, storage.Version{Revision: last}, 0); err == nil {
				reached = delta.Before.Version()
			}
		}
		if err == nil {
			list, err = snapshot.History(ctx, scan)
		}
		return err
	})
	if err != nil {
		return page, 0, err
	}

	page = wire.HistoryPage{Revision: reached.Revision, Stamp: formatStamp(reached)}
	page.Changes, page.NextPageToken, err = cutLog(token, list, limit, call.MaxBytes, func(l storage.Logged) (relations.HistoryEntry, storage.Position) {
		return l.HistoryEntry, l.Position
	})
	return page, page.Revision, err
}

// changedIn returns the first and last revisions that were written within a period.
func changedIn(ctx context.Context, snapshot *storage.Snapshot, period relations.Period) (first, last int64, err error) {
	// They are those after the state just before it.
	if since := &period.Since; since.Revision != nil {
		since.Revision = new(max(*since.Revision-1, 0))
	} else if !since.Time.IsZero() {
		since.Time = since.Time.Add(-time.Nanosecond)
	}
	before, last, err := snapshot.Resolve(ctx, period)
	return min(before, last) + 1, last, err
}

func checkPeriod(p relations.Period) error {
	if p.Since.Revision != nil && p.Until.Revision != nil && *p.Since.Revision > *p.Until.Revision ||
		!p.Until.Time.IsZero() && p.Since.Time.After(p.Until.Time) {
		return relations.Errorf(relations.ErrInvalid, "since is later than until")
	}
	return nil
}

// cutLog is cutPage for a list in the order of the log.
func cutLog[Row, Line any](token pageToken, rows []Row, limit, maxBytes int, lineOf func(Row) (Line, storage.Position)) ([]Line, string, error) {
	lines, positions := make([]*Line, len(rows)), map[*Line]storage.Position{}
	for i, row := range rows {
		line, position := lineOf(row)
		lines[i], positions[&line] = &line, position
	}
	lines, next, err := cutPage(lines, limit, maxBytes, func(last *Line) string {
		token.Position = positions[last]
		return token.String()
	})
	page := make([]Line, len(lines))
	for i, line := range lines {
		page[i] = *line
	}
	return page, next, err
}

// livesPage is the relations operation over a period.
func (s *Service) livesPage(ctx context.Context, call Call, entity relations.Entity, request wire.RelationsRequest) (page wire.RelationsPage, _ int64, err error) {
	if !request.At.IsZero() {
		return page, 0, relations.Errorf(relations.ErrInvalid, "at cannot go with since or until")
	}
	token, at, limit, err := openPage(call, request.Paging, relations.At{}, wire.Relations, entity, request.RelationType, request.Period)
	if err := cmp.Or(checkPeriod(request.Period), err); err != nil {
		return page, 0, err
	}
	var lives []storage.Life
	var vocabulary vocab.Vocabulary
	err = s.graph.ReadStored(ctx, at, func(snapshot *storage.Snapshot) (err error) {
		token.Version, vocabulary = snapshot.Version(), vocab.New(snapshot.RelationTypes())
		scan := storage.LifetimeScan{Entity: entity, After: token.Position, Limit: limit + 1}
		if scan.Since, scan.Until, err = snapshot.Resolve(ctx, request.Period); err == nil && request.RelationType != "" {
			scan.Form, err = vocabulary.ParseForm(request.RelationType)
		}
		if err == nil && scan.Since <= scan.Until {
			lives, err = snapshot.Lives(ctx, scan)
		}
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = token.Version.Revision
	page.Relations, page.NextPageToken, err = cutLog(token, lives, limit, call.MaxBytes, func(l storage.Life) (relations.DetailedRelation, storage.Position) {
		relation := relations.Relation{RelationType: vocabulary.Name(l.Form), EntityType: l.Entity.Type, EntityID: l.Entity.ID}
		return relations.DetailedRelation{Relation: relation, Lifetime: l.Lifetime}, l.Position
	})
	return page, page.Revision, err
}

func (s *Service) revert(ctx context.Context, call Call, request wire.RevertRequest) (submitted, int64, error) {
	if request.Revision < 1 {
		return submitted{}, 0, relations.Errorf(relations.ErrInvalid, "revision must be that of a write, which is 1 or more")
	}
	return s.submit(ctx, call, jobs.Order{Action: jobs.Revert}, request.RevertOptions, request.Running)
}
