package client

import (
	"context"
	"errors"
	"math"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// List is an entity's direct relations at one revision.
type List struct {
	Revision  int64
	Relations []relations.Relation
}

// RelationsOptions narrows [Client.Relations].
type RelationsOptions struct {
	// RelationType keeps one form, such as CONTAINS or IS_CONTAINED_BY. Empty keeps all.
	RelationType string
	At           relations.At
	// FormerNames has [Client.RelationsDuring] go on into the entity's earlier names.
	FormerNames bool

	_ growable
}

// Relations returns an entity's direct relations, sorted. The list is always whole:
// one that is too long for a message is fetched in pages, all at one revision.
func (c *Client) Relations(ctx context.Context, entity relations.Entity, options RelationsOptions) (List, error) {
	if !options.At.IsZero() { // ARMP's own request knows only the present.
		return c.pagedRelations(ctx, entity, options)
	}
	request := avro.RelationGetRequest{TenantID: c.tenant, Entity: entity, RelationType: options.RelationType}
	var response avro.RelationGetResponse
	revision, err := c.exchange(ctx, avro.RouteRelationGet, &request.Header, &request, &response)
	if err != nil {
		return List{}, err
	}
	switch refusal := refusalOf(response.Status); {
	case refusal == nil:
		return List{Revision: revision, Relations: response.Relations}, nil
	case errors.Is(refusal, relations.ErrTooLarge):
		return c.pagedRelations(ctx, entity, options)
	default:
		return List{}, refusal
	}
}

func (c *Client) pagedRelations(ctx context.Context, entity relations.Entity, options RelationsOptions) (List, error) {
	detailed, err := c.DetailedRelations(ctx, entity, options)
	list := List{Revision: detailed.Revision, Relations: make([]relations.Relation, len(detailed.Relations))}
	for i, relation := range detailed.Relations {
		list.Relations[i] = relation.Relation
	}
	return list, err
}

// DetailedList is a [List] with each relation's properties.
type DetailedList struct {
	Revision  int64
	Relations []relations.DetailedRelation
}

// DetailedRelations is [Client.Relations] with each relation's properties, which takes Postgres and so is slower.
func (c *Client) DetailedRelations(ctx context.Context, entity relations.Entity, options RelationsOptions) (DetailedList, error) {
	return c.relationsPages(ctx, wire.RelationsRequest{Entity: entity, RelationType: options.RelationType, At: options.At})
}

// RelationsDuring returns every relation that an entity had at some time within a period, with its start and end, earliest first.
func (c *Client) RelationsDuring(ctx context.Context, entity relations.Entity, period relations.Period, options RelationsOptions) (DetailedList, error) {
	if period == (relations.Period{}) { // All that is kept, which an absent period would not ask for.
		period.Until.Revision = new(int64(math.MaxInt64))
	}
	return c.relationsPages(ctx, wire.RelationsRequest{Entity: entity, RelationType: options.RelationType, At: options.At, Period: period, FormerNames: options.FormerNames})
}

func (c *Client) relationsPages(ctx context.Context, request wire.RelationsRequest) (DetailedList, error) {
	if _, err := request.Normalize(); err != nil {
		return DetailedList{}, err
	}
	request.Limit = wire.MaxPageSize
	var list DetailedList
	var err error
	list.Relations, err = collect(ctx, c, wire.Relations, &request, &request.Paging, func(page wire.RelationsPage) ([]relations.DetailedRelation, string) {
		list.Revision = page.Revision
		return page.Relations, page.NextPageToken
	})
	return list, err
}
