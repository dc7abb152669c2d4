package client

import (
	"context"
	"encoding/json"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Get returns an entity's record. An entity with neither a record nor a relation is a [relations.ErrNotFound].
// If it has been renamed, the error is also a [*relations.RenamedError].
func (c *Client) Get(ctx context.Context, entity relations.Entity, options GetOptions) (record relations.Record, err error) {
	if _, err := entity.Normalize(); err != nil {
		return record, err
	}
	err = c.call(ctx, wire.Get, wire.GetRequest{Entity: entity, At: options.At}, &record)
	return record, err
}

// GetOptions refines [Client.Get].
type GetOptions struct {
	At relations.At

	_ growable
}

// PutOptions refines [Client.Put]. Its fields are explained in [relations.Change].
type PutOptions struct {
	// Merge takes the properties as an RFC 7396 patch.
	Merge            bool
	AssetType        string
	Generation       *int64
	IfRecordRevision *int64

	_ growable
}

// Put replaces an entity's record, or merges into it. Properties is a JSON object.
func (c *Client) Put(ctx context.Context, entity relations.Entity, properties json.RawMessage, options PutOptions) (relations.Result, error) {
	change := relations.NewPut(entity, properties)
	if options.Merge {
		change.Op = relations.OpMerge
	}
	change.AssetType, change.Generation, change.IfRecordRevision = options.AssetType, options.Generation, options.IfRecordRevision
	return c.applyOne(ctx, change)
}

// ClearOptions refines [Client.Clear]. Its fields are explained in [relations.Change].
type ClearOptions struct {
	Generation       *int64
	IfRecordRevision *int64

	_ growable
}

// Clear removes an entity's record, and leaves its relations.
func (c *Client) Clear(ctx context.Context, entity relations.Entity, options ClearOptions) (relations.Result, error) {
	change := relations.NewClear(entity)
	change.Generation, change.IfRecordRevision = options.Generation, options.IfRecordRevision
	return c.applyOne(ctx, change)
}
