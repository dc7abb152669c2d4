package service

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

// ForgetEndpoint deletes an endpoint from every tenant that has it. It is safe to repeat.
func (s *Service) ForgetEndpoint(ctx context.Context, correlationID, endpointID string) error {
	endpoint, err := relations.Entity{Type: "ENDPOINT", ID: endpointID}.Normalize()
	if err != nil {
		return err
	}
	write := storage.Write{Batch: relations.Batch{Changes: []relations.Change{relations.NewDelete(endpoint)}}, CorrelationID: storable(correlationID)}
	tenants, err := s.graph.TenantsWith(ctx, endpoint)
	for _, tenant := range tenants {
		if _, failure := s.graph.Write(ctx, tenant, write); !errors.Is(failure, relations.ErrErasing) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

// EmptyTenant removes all that a tenant holds, in as many writes as that takes. It is safe to repeat.
func (s *Service) EmptyTenant(ctx context.Context, correlationID, tenant string) (err error) {
	// It stops once the tenant has been empty, or a caller that keeps writing could keep it here.
	for removed := relations.MaxChanges; removed == relations.MaxChanges && err == nil; {
		removed, err = s.graph.Empty(ctx, storage.Emptying{Tenant: tenant, CorrelationID: storable(correlationID)})
	}
	return err
}

// storable drops an event's correlation ID if a write would be refused for it, since
// there is no one to take the refusal.
func storable(correlationID string) string {
	if relations.CheckCorrelationID(correlationID) != nil {
		return ""
	}
	return correlationID
}
