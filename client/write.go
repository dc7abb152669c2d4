package client

import (
	"context"
	"errors"
	"fmt"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Apply writes a batch: all of it, durably, or none. If the error matches
// [relations.ErrOutcomeUnknown], either may have happened, and the batch can be sent again.
//
// The other writes are short for a batch of one change. For a dry run, or a condition on the tenant's revision, use this.
func (c *Client) Apply(ctx context.Context, batch relations.Batch) (relations.Result, error) {
	// JSON would turn invalid UTF-8 into another, valid, ID before the service could refuse it.
	if _, err := batch.Normalize(); err != nil {
		return relations.Result{}, err
	}
	if batch.Changes == nil {
		batch.Changes = []relations.Change{}
	}
	var result relations.Result
	err := c.call(ctx, wire.Apply, batch, &result)
	if errors.As(err, new(noAnswerError)) && !batch.DryRun {
		err = fmt.Errorf("%w; the write may have been applied (%w)", err, relations.ErrOutcomeUnknown)
	}
	return result, err
}

// Link adds a relation, whose type may be in either form. To give it properties, use [Client.Apply].
func (c *Client) Link(ctx context.Context, source relations.Entity, relationType string, target relations.Entity) (relations.Result, error) {
	return c.applyOne(ctx, relations.NewLink(source, relationType, target))
}

// Unlink removes a relation.
func (c *Client) Unlink(ctx context.Context, source relations.Entity, relationType string, target relations.Entity) (relations.Result, error) {
	return c.applyOne(ctx, relations.NewUnlink(source, relationType, target))
}

// MoveOptions refines [Client.Move].
type MoveOptions struct {
	// RelationType is the type of the relation to replace. The default is CONTAINS.
	RelationType string
	// From says which source to replace where there are several. Its type alone may do.
	From relations.Entity
	// IfRecordRevision is as in [relations.Change].
	IfRecordRevision *int64

	_ growable
}

// Move replaces an entity's container, or its source of another type, in one step.
func (c *Client) Move(ctx context.Context, entity, to relations.Entity, options MoveOptions) (relations.Result, error) {
	change := relations.NewMove(entity, to)
	change.RelationType, change.FromType, change.FromID = options.RelationType, options.From.Type, options.From.ID
	change.IfRecordRevision = options.IfRecordRevision
	return c.applyOne(ctx, change)
}

// RenameOptions refines [Client.Rename]. Its fields are explained in [relations.Change].
type RenameOptions struct {
	Merge            bool
	IfRecordRevision *int64

	_ growable
}

// Rename passes an entity's record, relations and membership of datasets to a new name.
// A name that is in use is a [relations.ErrConflict], unless the two are to be merged.
func (c *Client) Rename(ctx context.Context, entity, to relations.Entity, options RenameOptions) (relations.Result, error) {
	change := relations.NewRename(entity, to)
	change.Merge, change.IfRecordRevision = options.Merge, options.IfRecordRevision
	return c.applyOne(ctx, change)
}

// DeleteOptions refines [Client.Delete].
type DeleteOptions struct {
	// Cascade also deletes each entity that is left with no container by this delete.
	Cascade bool
	// IfRecordRevision is as in [relations.Change].
	IfRecordRevision *int64

	_ growable
}

// Delete removes an entity's record and all of its relations, in both directions.
func (c *Client) Delete(ctx context.Context, entity relations.Entity, options DeleteOptions) (relations.Result, error) {
	change := relations.NewDelete(entity)
	change.Cascade, change.IfRecordRevision = options.Cascade, options.IfRecordRevision
	return c.applyOne(ctx, change)
}

func (c *Client) applyOne(ctx context.Context, change relations.Change) (relations.Result, error) {
	result, err := c.Apply(ctx, relations.Batch{Changes: []relations.Change{change}})
	return result, wire.WithoutPosition(err)
}
