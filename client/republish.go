package client

import (
	"context"

	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// RepublishOptions narrows [Client.Republish].
type RepublishOptions struct {
	// Under keeps that entity and all below it, however deep.
	Under relations.Entity
}

// Republish has the tenant's current trees sent again, to every listener. It returns as
// soon as they are owed, with the oldest revision that they can show. Subscribe first.
func (c *Client) Republish(ctx context.Context, options RepublishOptions) (revision int64, err error) {
	var request wire.RepublishRequest
	if options.Under != (relations.Entity{}) {
		if _, err := options.Under.Normalize(); err != nil {
			return 0, err
		}
		request.Under = &options.Under
	}
	var response wire.RepublishResponse
	err = c.call(ctx, wire.Republish, request, &response)
	return response.Revision, err
}
