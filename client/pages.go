package client

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
)

// collect returns the items of all of a list's pages. paging is the part of request that chooses one.
func collect[Page, Item any](ctx context.Context, c *Client, operation string, request any, paging *wire.Paging,
	open func(Page) (items []Item, nextPageToken string),
) (all []Item, err error) {
	for {
		var page Page
		if err := c.call(ctx, operation, request, &page); err != nil {
			return nil, err
		}
		items, next := open(page)
		all = append(all, items...)
		paging.PageToken = next
		if next == "" {
			return all, nil
		}
	}
}
