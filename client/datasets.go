package client

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Datasets returns the tenant's datasets, by name.
func (c *Client) Datasets(ctx context.Context) ([]relations.Dataset, error) {
	var request wire.Paging
	return collect(ctx, c, wire.Datasets, &request, &request, func(page wire.DatasetsPage) ([]relations.Dataset, string) {
		return page.Datasets, page.NextPageToken
	})
}
