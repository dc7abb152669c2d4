package client

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// TypesOptions narrows [Client.Types].
type TypesOptions struct {
	// Kind keeps one kind of declaration. Empty keeps all.
	Kind relations.Kind
	At   relations.At

	_ growable
}

// Types returns the tenant's declarations, by kind and name.
func (c *Client) Types(ctx context.Context, options TypesOptions) ([]relations.Declaration, error) {
	request := wire.TypesRequest{Kind: options.Kind, At: options.At}
	return collect(ctx, c, wire.Types, &request, &request.Paging, func(page wire.TypesPage) ([]relations.Declaration, string) {
		return page.Types, page.NextPageToken
	})
}

// Declare makes a declaration, in place of any of the same kind and name, whose Extends or Between it keeps
// if its own is nil. One that the tenant's data breaks is a [relations.ErrConflict] that names an offender.
func (c *Client) Declare(ctx context.Context, declaration relations.Declaration) (relations.Result, error) {
	return c.applyOne(ctx, relations.NewDeclare(declaration))
}

// Undeclare removes the declaration of the same kind and name.
func (c *Client) Undeclare(ctx context.Context, declaration relations.Declaration) (relations.Result, error) {
	return c.applyOne(ctx, relations.NewUndeclare(declaration))
}
