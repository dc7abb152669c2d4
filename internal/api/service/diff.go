package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/diff"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// diffKey is a place in a diff. It also fixes the earlier state, as the token's version does the later.
type diffKey struct {
	Prior int64 `json:"p"`
	diff.Cursor
}

func (s *Service) diff(ctx context.Context, call Call, request wire.DiffRequest) (page wire.DiffPage, _ int64, err error) {
	place, placeErr := parsePlace(request.In)
	p, err := openPage[diffKey](call, request.Paging, relations.At{}, wire.Diff, request.Period, place)
	if err := cmp.Or(placeErr, wire.CheckPeriod(request.Period), err); err != nil {
		return page, 0, err
	}
	if request.Since.IsZero() {
		return page, 0, relations.Errorf(relations.ErrInvalid, "since is missing: give a revision or a time")
	}
	if request.PageToken == "" {
		if p.After.Prior, p.Version, err = s.statesAround(ctx, call.Tenant, request.Period); err != nil {
			return page, 0, err
		}
	}

	prior := p.After.Prior
	found, err := withRoom(ctx, s, call, func() (found diff.Page, _ int, err error) {
		err = s.graph.SearchNet(ctx, model.MomentAt(call.Tenant, p.Version), func(reader model.NetReader) (err error) {
			found, err = diff.Read(ctx, reader, diff.Request{Since: prior, In: place, After: p.After.Cursor, Limit: p.limit, MaxBytes: p.maxBytes})
			return err
		})
		return found, found.Memory(), err
	})
	if err != nil {
		return page, 0, err
	}

	page = wire.DiffPage{PriorRevision: prior, Revision: p.Version.Revision}
	var stoppedAt *diffKey
	if found.StoppedAt != nil {
		stoppedAt = &diffKey{prior, *found.StoppedAt}
	}
	if found.Differences == nil {
		found.Differences = []relations.Difference{} // Its JSON is a list all the same.
	}
	page.Changes, page.NextPageToken, err = cutStopped(p, found.Differences, stoppedAt, func(i int) diffKey { return diffKey{prior, found.Cursors[i]} })
	return page, page.Revision, err
}

// statesAround returns the state just before a period, and the one at its end.
func (s *Service) statesAround(ctx context.Context, tenant string, period relations.Period) (prior int64, end model.Version, err error) {
	err = s.graph.ReadHistory(ctx, model.Moment{Tenant: tenant}, func(reader model.HistoryReader) error {
		first, last, err := changedIn(ctx, reader, period)
		if err != nil {
			return err
		}
		// A restore skips revisions, so these two numbers may name no state.
		if prior, err = reader.InForce(ctx, first-1); err != nil {
			return err
		}
		end = reader.Version()
		if last == end.Revision {
			return nil
		}
		if last, err = reader.InForce(ctx, last); err != nil {
			return err
		}
		earlier, err := reader.At(ctx, model.Version{Revision: last})
		if err == nil {
			end = earlier.Version()
		}
		return err
	})
	return prior, end, err
}
