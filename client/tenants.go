package client

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Status reports on the client's tenant, which is at revision 0 if it has never been written to.
func (c *Client) Status(ctx context.Context) (status relations.TenantStatus, err error) {
	err = c.call(ctx, wire.Status, struct{}{}, &status)
	return status, err
}

// Tenants reports on all of the instance's tenants: the longest behind with its events first, and otherwise by ID.
func (c *Client) Tenants(ctx context.Context) ([]relations.TenantStatus, error) {
	var request wire.TenantsRequest
	all, err := collect(ctx, c, wire.Tenants, &request, &request.Paging, func(page wire.TenantsPage) ([]relations.TenantStatus, string) {
		return page.Tenants, page.NextPageToken
	})
	slices.SortStableFunc(all, func(a, b relations.TenantStatus) int {
		order := a.UnpublishedSince.Compare(b.UnpublishedSince)
		if a.UnpublishedSince.IsZero() || b.UnpublishedSince.IsZero() {
			return -order // The zero time is the earliest, but means not behind at all.
		}
		return order
	})
	return all, err
}

// Erase begins to remove the client's tenant for good, history included. confirm must
// repeat the tenant's ID. The service carries on alone, and [Client.Status] shows when it is done.
func (c *Client) Erase(ctx context.Context, confirm string) (status relations.TenantStatus, err error) {
	err = c.call(ctx, wire.Erase, wire.EraseRequest{Confirm: confirm}, &status)
	return status, err
}
