package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

func (s *Service) relationsPage(ctx context.Context, call Call, request wire.RelationsRequest) (page wire.RelationsPage, revision int64, err error) {
	entity, only, err := parseSelection(request.Entity, request.RelationType)
	if err != nil {
		return page, 0, err
	}
	limit := cmp.Or(request.Limit, wire.DefaultPageSize)
	if limit < 1 || limit > wire.MaxPageSize {
		return page, 0, relations.Errorf(relations.ErrInvalid, "limit is %d, but must be from 1 to %d", limit, wire.MaxPageSize)
	}

	at := repository.Moment{Tenant: call.Tenant}
	token := pageToken{Query: queryDigest(call.Tenant, entity.String(), only.String())}
	if request.PageToken != "" {
		if err := token.resume(request.PageToken); err != nil {
			return page, 0, err
		}
		at.Revision, at.Since = new(token.Version.Revision), token.Version
	}

	var list []relations.Relation
	err = s.graph.Read(ctx, at, func(view graph.View) (err error) {
		token.Version = view.Version()
		list, err = listAfter(ctx, view, entity, only, token.After, limit+1)
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page, err = cutPage(list, limit, call.MaxBytes, token)
	return page, page.Revision, err
}

// listAfter returns the first limit relations that sort after a given one.
func listAfter(ctx context.Context, view graph.View, entity relations.Entity, only relations.Form, after relations.Relation, limit int) ([]relations.Relation, error) {
	forms := []relations.Form{only}
	if only.Type == "" {
		var err error
		if forms, err = view.Forms(ctx, entity); err != nil {
			return nil, err
		}
		slices.SortFunc(forms, func(a, b relations.Form) int { return strings.Compare(a.String(), b.String()) })
	}
	var spans []relations.Span
	for _, form := range forms {
		span := spanOf(entity, form)
		if form.String() == after.RelationType {
			span.After = &relations.Neighbor{Type: form.Type, Entity: after.Entity()}
		}
		if form.String() >= after.RelationType {
			spans = append(spans, span)
		}
	}
	neighbors, err := view.Neighbors(ctx, nil, spans, limit)
	return appendRelations([]relations.Relation{}, spans, neighbors), err
}

// cutPage keeps as much of list as the limit and the room allow, with a token if any is left.
func cutPage(list []relations.Relation, limit, maxBytes int, token pageToken) (wire.RelationsPage, error) {
	const frameBytes = len(`{"revision":9223372036854775807,"relations":,"nextPageToken":""}`)
	kept, err := fitting(list[:min(len(list), limit)], maxBytes-frameBytes)
	if err != nil || kept == len(list) {
		return wire.RelationsPage{Revision: token.Version.Revision, Relations: list}, err
	}
	// A token's length depends on the last relation, and it needs room too.
	for kept > 0 {
		token.After = list[kept-1]
		next := token.String()
		fit, err := fitting(list[:kept], maxBytes-frameBytes-len(next))
		if err != nil || fit == kept {
			return wire.RelationsPage{Revision: token.Version.Revision, Relations: list[:kept], NextPageToken: next}, err
		}
		kept = fit
	}
	return wire.RelationsPage{}, relations.Errorf(relations.ErrTooLarge, "the NATS server's max_payload leaves no room for even one relation")
}
