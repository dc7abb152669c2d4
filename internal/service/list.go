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

// minRelationBytes is three strings of one byte, each with its length.
const minRelationBytes = 6

// ErrListTooLarge refuses a list that does not fit one message.
var ErrListTooLarge = relations.Errorf(relations.ErrTooLarge,
	"the list does not fit the NATS server's max_payload; page through it with the armpx operation %q", wire.Relations)

// List returns all of an entity's relations, or those in one form, and the revision.
func (s *Service) List(ctx context.Context, call Call, entity relations.Entity, relationType string) (list []relations.Relation, revision int64, err error) {
	entity, form, err := parseSelection(entity, relationType)
	if err := cmp.Or(relations.CheckTenantID(call.Tenant), err); err != nil {
		return nil, 0, err
	}
	spans := []relations.Span{spanOf(entity, form)}
	if form.Type == "" {
		spans = append(spans, spanOf(entity, relations.Form{Direction: relations.Up}))
	}

	limit := max(call.MaxBytes, 0) / minRelationBytes
	err = s.graph.Read(ctx, repository.Moment{Tenant: call.Tenant}, func(view graph.View) error {
		neighbors, err := view.Neighbors(ctx, nil, spans, limit+1)
		if err != nil {
			return err
		}
		if len(neighbors) > limit {
			return ErrListTooLarge
		}
		list, revision = relationsOf(spans, neighbors), view.Version().Revision
		return nil
	})
	// Within each form the order is right already.
	slices.SortStableFunc(list, func(a, b relations.Relation) int { return strings.Compare(a.RelationType, b.RelationType) })
	return list, revision, err
}

// parseSelection returns the zero form for an empty relationType.
func parseSelection(entity relations.Entity, relationType string) (_ relations.Entity, form relations.Form, err error) {
	if entity, err = entity.Normalize(); err == nil && relationType != "" {
		form, err = relations.ParseForm(relationType)
	}
	return entity, form, err
}

func spanOf(entity relations.Entity, form relations.Form) relations.Span {
	return relations.Span{Step: relations.Step{Entity: entity, Direction: form.Direction}, Type: form.Type}
}

func relationsOf(spans []relations.Span, neighbors []relations.Neighbor) []relations.Relation {
	list := make([]relations.Relation, len(neighbors))
	for i, n := range neighbors {
		form := relations.Form{Type: n.Type, Direction: spans[n.Span].Direction}
		list[i] = relations.Relation{RelationType: form.String(), EntityType: n.Entity.Type, EntityID: n.Entity.ID}
	}
	return list
}
