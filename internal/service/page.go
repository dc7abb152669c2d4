package service

import (
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) relationsPage(ctx context.Context, call Call, request wire.RelationsRequest) (page wire.RelationsPage, revision int64, err error) {
	entity, err := checkSelection(request.Entity, request.RelationType)
	if err != nil {
		return page, 0, err
	}
	if request.Period != (relations.Period{}) {
		return s.livesPage(ctx, call, entity, request)
	}
	token, at, limit, err := openPage(call, request.Paging, request.At, wire.Relations, entity, request.RelationType)
	if err != nil {
		return page, 0, err
	}

	var list []relations.DetailedRelation
	err = s.graph.Read(ctx, at, func(view graph.View) error {
		token.Version = view.Version()
		spans, err := spansAfter(ctx, view, entity, request.RelationType, token.After)
		if err == nil {
			list, err = readDetails(ctx, view, spans, limit+1, call.MaxBytes)
		}
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = token.Version.Revision
	page.Relations, page.NextPageToken, err = cutPage(list, limit, call.MaxBytes, func(last relations.DetailedRelation) string {
		token.After = last.Relation
		return token.String()
	})
	return page, page.Revision, err
}

// spansAfter returns, in list order, the spans of the relations that sort after a given one.
func spansAfter(ctx context.Context, view graph.View, entity relations.Entity, only string, after relations.Relation) (spans []walk.Span, err error) {
	forms, name := make([]relations.Form, 1), view.Vocabulary().Name
	if only != "" {
		forms[0], err = view.Vocabulary().ParseForm(only)
	} else {
		forms, err = view.Forms(ctx, entity)
	}
	slices.SortFunc(forms, func(a, b relations.Form) int { return strings.Compare(name(a), name(b)) })
	for _, form := range forms {
		span := spanOf(entity, form)
		if name(form) == after.RelationType {
			span.After = &walk.Neighbor{Type: form.Type, Entity: after.Entity()}
		}
		if name(form) >= after.RelationType {
			spans = append(spans, span)
		}
	}
	return spans, err
}

// readDetails stops after the relation whose properties pass maxBytes.
func readDetails(ctx context.Context, view graph.View, spans []walk.Span, limit, maxBytes int) ([]relations.DetailedRelation, error) {
	neighbors, err := view.Neighbors(ctx, nil, spans, limit)
	list, links := make([]relations.DetailedRelation, len(neighbors)), make([]relations.Link, len(neighbors))
	if err != nil || len(list) == 0 {
		return list, err
	}
	for i, relation := range appendRelations(nil, view.Vocabulary(), spans, neighbors) {
		list[i].Relation, links[i] = relation, spans[neighbors[i].Span].Link(neighbors[i])
	}
	stored, err := view.Stored(ctx)
	if err != nil {
		return nil, err
	}
	err = stored.Properties(ctx, links, func(i int, properties []byte) {
		if i < len(list) {
			list[i].Properties = properties
			if maxBytes -= len(properties); maxBytes < 0 {
				list = list[:i+1]
			}
		}
	})
	return list, err
}
