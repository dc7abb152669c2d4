package service

import (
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
	limit, err := request.Size()
	if err != nil {
		return page, 0, err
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
	page.Revision = token.Version.Revision
	page.Relations, page.NextPageToken, err = cutPage(list, limit, call.MaxBytes, func(last relations.Relation) string {
		token.After = last
		return token.String()
	})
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
