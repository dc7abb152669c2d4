package client

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Clients returns the tenant's clients that have said hello and are not lost, by ID.
func (c *Client) Clients(ctx context.Context) ([]relations.ClientStatus, error) {
	var request wire.Paging
	return collect(ctx, c, wire.Clients, &request, &request, func(page wire.ClientsPage) ([]relations.ClientStatus, string) {
		return page.Clients, page.NextPageToken
	})
}

// Subscriptions returns the watches that those clients report.
func (c *Client) Subscriptions(ctx context.Context) ([]relations.Subscription, error) {
	var request wire.Paging
	return collect(ctx, c, wire.Subscriptions, &request, &request, func(page wire.SubscriptionsPage) ([]relations.Subscription, string) {
		return page.Subscriptions, page.NextPageToken
	})
}

// ServicesOptions narrows [Client.Services]. Each is a regular expression that must match from the start of the text.
type ServicesOptions struct {
	Service, Interface string

	_ growable
}

// Services returns the tenant's services, by name and all at one revision.
func (c *Client) Services(ctx context.Context, options ServicesOptions) ([]relations.Service, error) {
	if err := checkUTF8(options.Service, options.Interface); err != nil {
		return nil, err
	}
	request := wire.ServicesRequest{Service: options.Service, Interface: options.Interface, Paging: wire.Paging{Limit: wire.MaxPageSize}}
	return collect(ctx, c, wire.Services, &request, &request.Paging, func(page wire.ServicesPage) ([]relations.Service, string) {
		return page.Services, page.NextPageToken
	})
}

// LocateOptions narrows [Client.Locate].
type LocateOptions struct {
	// Service is the exact name of the service.
	Service string

	_ growable
}

// Locate returns a service with exactly that interface, and one that is no orphan if it can. None is a [relations.ErrNotFound].
func (c *Client) Locate(ctx context.Context, interfaceName string, options LocateOptions) (service relations.Service, err error) {
	if err = checkUTF8(interfaceName, options.Service); err == nil {
		err = c.call(ctx, wire.Locate, wire.LocateRequest{Interface: interfaceName, Service: options.Service}, &service)
	}
	return service, err
}
