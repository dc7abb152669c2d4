package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/lineage"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/model/wire"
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
	if request.FormerNames {
		return page, 0, relations.Errorf(relations.ErrInvalid, "formerNames needs since or until")
	}
	p, err := openPage[relations.Relation](call, request.Paging, request.At, wire.Relations, entity, request.RelationType)
	if err != nil {
		return page, 0, err
	}

	list, err := withRoom(ctx, s, call, func() (list []relations.DetailedRelation, _ int, err error) {
		err = s.graph.Read(ctx, p.at, func(view model.View) error {
			p.Version = view.Version()
			spans, err := spansAfter(ctx, view, entity, request.RelationType, p.After)
			if err == nil {
				list, err = readDetails(ctx, view, spans, p.limit+1, p.maxBytes)
			}
			return err
		})
		return list, itemsMemory(list, func(r *relations.DetailedRelation) int { return len(r.Properties) }), err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = p.Version.Revision
	page.Relations, page.NextPageToken, err = cutPage(p, list, func(i int) relations.Relation { return list[i].Relation })
	return page, page.Revision, err
}

// spansAfter returns, in list order, the spans of the relations that sort after a given one.
func spansAfter(ctx context.Context, view model.View, entity relations.Entity, only string, after relations.Relation) (spans []walk.Span, err error) {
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
func readDetails(ctx context.Context, view model.View, spans []walk.Span, limit, maxBytes int) ([]relations.DetailedRelation, error) {
	neighbors, err := view.Neighbors(ctx, nil, spans, limit)
	list, links := make([]relations.DetailedRelation, len(neighbors)), make([]relations.Link, len(neighbors))
	if err != nil || len(list) == 0 {
		return list, err
	}
	for i, relation := range appendRelations(nil, view.Vocabulary(), spans, neighbors) {
		list[i].Relation, links[i] = relation, spans[neighbors[i].Span].Link(neighbors[i])
	}
	err = view.Properties(ctx, links, func(i int, properties []byte) {
		if i < len(list) {
			list[i].Properties = properties
			maxBytes -= len(properties)
			if maxBytes < 0 {
				list = list[:i+1]
			}
		}
	})
	return list, err
}

// livesPage is the relations operation over a period.
func (s *Service) livesPage(ctx context.Context, call Call, entity relations.Entity, request wire.RelationsRequest) (page wire.RelationsPage, _ int64, err error) {
	if !request.At.IsZero() {
		return page, 0, relations.Errorf(relations.ErrInvalid, "at cannot go with since or until")
	}
	p, err := openPage[model.Position](call, request.Paging, relations.At{}, listName(wire.Relations, request.FormerNames), entity, request.RelationType, request.Period)
	if err := cmp.Or(wire.CheckPeriod(request.Period), err); err != nil {
		return page, 0, err
	}
	var lives []model.Life
	var vocabulary vocab.Vocabulary
	err = s.graph.ReadHistory(ctx, p.at, func(reader model.HistoryReader) (err error) {
		p.Version, vocabulary = reader.Version(), reader.Vocabulary()
		scan := model.LifetimeScan{Entity: entity, After: p.After, Limit: p.limit + 1}
		if scan.Since, scan.Until, err = reader.Resolve(ctx, request.Period); err == nil && request.RelationType != "" {
			scan.Form, err = vocabulary.ParseForm(request.RelationType)
		}
		if request.FormerNames {
			reader = lineage.Reader{HistoryReader: reader}
		}
		if err == nil && scan.Since <= scan.Until {
			lives, err = reader.Lives(ctx, scan)
		}
		return err
	})
	if err != nil {
		return page, 0, err
	}
	page.Revision = p.Version.Revision
	list := make([]relations.DetailedRelation, len(lives))
	for i, l := range lives {
		relation := relations.Relation{RelationType: vocabulary.Name(l.Form), EntityType: l.Entity.Type, EntityID: l.Entity.ID}
		list[i] = relations.DetailedRelation{Relation: relation, Lifetime: l.Lifetime}
	}
	page.Relations, page.NextPageToken, err = cutPage(p, list, func(i int) model.Position { return lives[i].Position })
	return page, page.Revision, err
}

// listName keeps the page tokens of a list with former names apart. Those of one without stay as the last release's replicas make them.
func listName(operation string, formerNames bool) string {
	if formerNames {
		return operation + " with former names"
	}
	return operation
}
