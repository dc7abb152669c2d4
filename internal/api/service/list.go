package service

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// listRows is how much of a list is read at a time, so that one far too long is found out early.
const listRows = 8192

// listedBytes is about the memory that a relation takes on its way into a message.
const listedBytes = 160

// ErrListTooLarge refuses a list that does not fit one message.
var ErrListTooLarge = relations.Errorf(relations.ErrTooLarge,
	"the list does not fit the NATS server's max_payload; page through it with the armpx operation %q", wire.Relations)

var neighborBuffers = sync.Pool{New: func() any { return new([]walk.Neighbor) }}

// List returns all of an entity's relations, or those in one form, in buf. It also returns the revision.
func (s *Service) List(ctx context.Context, call Call, entity relations.Entity, relationType string, buf []relations.Relation) (list []relations.Relation, revision int64, err error) {
	entity, err = checkSelection(entity, relationType)
	if err := cmp.Or(relations.CheckTenantID(call.Tenant), err); err != nil {
		return nil, 0, err
	}
	list, err = withRoom(ctx, s, call, func() (list []relations.Relation, _ int, err error) {
		err = s.graph.Read(ctx, model.Moment{Tenant: call.Tenant}, func(view model.View) error {
			spans := []walk.Span{spanOf(entity, relations.Form{}), spanOf(entity, relations.Form{Direction: relations.Up})}
			if relationType != "" {
				form, err := view.Vocabulary().ParseForm(relationType)
				if err != nil {
					return err
				}
				spans = append(spans[:0], spanOf(entity, form))
			}
			revision = view.Version().Revision
			list, err = readList(ctx, buf[:0], view, spans, call.MaxBytes)
			return err
		})
		return list, len(list) * listedBytes, err
	})
	// Within each form the order is right already.
	slices.SortStableFunc(list, func(a, b relations.Relation) int { return strings.Compare(a.RelationType, b.RelationType) })
	return list, revision, err
}

func readList(ctx context.Context, list []relations.Relation, view model.View, spans []walk.Span, maxBytes int) ([]relations.Relation, error) {
	buf := neighborBuffers.Get().(*[]walk.Neighbor)
	defer neighborBuffers.Put(buf)
	for size := 0; ; {
		neighbors, err := view.Neighbors(ctx, (*buf)[:0], spans, listRows)
		*buf = neighbors
		if err != nil {
			return nil, err
		}
		start := len(list)
		list = appendRelations(list, view.Vocabulary(), spans, neighbors)
		for _, r := range list[start:] {
			size += len(r.RelationType) + len(r.EntityType) + len(r.EntityID) + 3 // At least a byte for each length.
		}
		if size > maxBytes {
			return nil, ErrListTooLarge
		}
		if len(neighbors) < listRows {
			return list, nil
		}
		last := neighbors[listRows-1]
		spans = spans[last.Span:]
		spans[0].After = &last
	}
}

// checkSelection refuses what no tenant would take, so that a bad request needs no database.
func checkSelection(entity relations.Entity, relationType string) (_ relations.Entity, err error) {
	if entity, err = entity.Normalize(); err == nil && relationType != "" {
		_, err = relations.ParseForm(relationType)
	}
	return entity, err
}

func spanOf(entity relations.Entity, form relations.Form) walk.Span {
	return walk.Span{Step: walk.Step{Entity: entity, Direction: form.Direction}, Type: form.Type}
}

func appendRelations(list []relations.Relation, vocabulary vocab.Vocabulary, spans []walk.Span, neighbors []walk.Neighbor) []relations.Relation {
	list = slices.Grow(list, len(neighbors))
	for _, n := range neighbors {
		form := relations.Form{Type: n.Type, Direction: spans[n.Span].Direction}
		list = append(list, relations.Relation{RelationType: vocabulary.Name(form), EntityType: n.Entity.Type, EntityID: n.Entity.ID})
	}
	return list
}
