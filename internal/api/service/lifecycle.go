package service

import "context"

// EndpointUnregistered has an endpoint deleted from every tenant that has it. The work goes on in
// the background until it is done or ctx ends. It is safe to repeat, and its only error is for an invalid ID.
func (s *Service) EndpointUnregistered(ctx context.Context, endpointID, correlationID string) error {
	return s.tenants.RemoveEndpoint(ctx, endpointID, correlationID)
}

// TenantUnregistered has all that a tenant holds removed, in the same way.
func (s *Service) TenantUnregistered(ctx context.Context, tenant, correlationID string) error {
	return s.tenants.RemoveContents(ctx, tenant, correlationID)
}

// AwaitLifecycleEvents returns when the work for the events so far has ended. No more may come meanwhile.
func (s *Service) AwaitLifecycleEvents() { s.tenants.AwaitRemovals() }
