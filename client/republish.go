package client

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// RepublishOptions narrows [Client.Republish].
type RepublishOptions struct {
	// Under keeps that entity and all below it, however deep.
	Under *relations.Entity

	_ growable
}

// Republish has the tenant's current trees sent again, to every listener. It returns as
// soon as they are owed, with the oldest revision that they can show. Listen first.
func (c *Client) Republish(ctx context.Context, options RepublishOptions) (revision int64, err error) {
	if err := checkUTF8(idOf(options.Under)); err != nil {
		return 0, err
	}
	var response wire.RepublishResponse
	err = c.call(ctx, wire.Republish, wire.RepublishRequest{Under: options.Under}, &response)
	return response.Revision, err
}
