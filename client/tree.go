package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Tree is an entity's tree at one revision. Check Partial before taking it for the whole.
type Tree struct {
	relations.Tree
	Revision int64 `json:"-"`
	// JSON is the tree exactly as the service sent it.
	JSON json.RawMessage `json:"-"`
}

// TreeOptions refines [Client.Tree].
type TreeOptions struct {
	At relations.At
	// Depth, if above 0, cuts the tree after that many levels.
	Depth int

	_ growable
}

// Tree returns everything below and above an entity.
func (c *Client) Tree(ctx context.Context, entity relations.Entity, options TreeOptions) (Tree, error) {
	// Kaa's own request is used where it will do, since a NATS user may be allowed no other.
	if options.At.IsZero() && options.Depth == 0 {
		return c.presentTree(ctx, entity)
	}
	if _, err := entity.Normalize(); err != nil {
		return Tree{}, err
	}
	var answer rawAnswer
	if err := c.call(ctx, wire.Tree, wire.TreeRequest{Entity: entity, Depth: options.Depth, At: options.At}, &answer); err != nil {
		return Tree{}, err
	}
	return decodeTree(answer.body, answer.revision)
}

func (c *Client) presentTree(ctx context.Context, entity relations.Entity) (Tree, error) {
	request := avro.RelationTreeGetRequest{TenantID: c.tenant, Entity: entity}
	var response avro.RelationTreeGetResponse
	revision, err := c.exchange(ctx, avro.RouteRelationTreeGet, &request.Header, &request, &response)
	if err != nil {
		return Tree{}, err
	}
	if refusal := refusalOf(response.Status); refusal != nil {
		return Tree{}, refusal
	}
	return decodeTree(response.RelationTree, revision)
}

func decodeTree(data []byte, revision int64) (Tree, error) {
	tree := Tree{Revision: revision, JSON: data}
	if err := json.Unmarshal(data, &tree.Tree); err != nil {
		return Tree{}, fmt.Errorf("read a relation tree: %w", err)
	}
	return tree, nil
}
