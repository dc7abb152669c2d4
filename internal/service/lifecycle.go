package service

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/graph"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// ForgetEndpoint deletes an endpoint from every tenant that has it. It is safe to repeat.
func (s *Service) ForgetEndpoint(ctx context.Context, correlationID, endpointID string) error {
	endpoint, err := relations.Entity{Type: "ENDPOINT", ID: endpointID}.Normalize()
	if err != nil {
		return err
	}
	tenants, err := s.graph.TenantsWith(ctx, endpoint)
	for _, tenant := range tenants {
		err = errors.Join(err, s.writeFor(ctx, tenant, correlationID, []relations.Change{relations.NewDelete(endpoint)}))
	}
	return err
}

// EmptyTenant removes all of a tenant's relations, in as many writes as that takes. It is safe to repeat.
func (s *Service) EmptyTenant(ctx context.Context, correlationID, tenant string) error {
	if err := relations.CheckTenantID(tenant); err != nil {
		return err
	}
	for after := (relations.Link{}); ; {
		var links []relations.Link
		err := s.graph.ReadInBackground(ctx, repository.Moment{Tenant: tenant}, func(view graph.View) (err error) {
			links, err = view.Links(ctx, after, relations.MaxChanges)
			return err
		})
		if err != nil || len(links) == 0 {
			return err
		}
		changes := make([]relations.Change, len(links))
		for i, link := range links {
			changes[i], after = relations.NewUnlink(link.Source, link.Type, link.Target), link
		}
		if err := s.writeFor(ctx, tenant, correlationID, changes); err != nil {
			return err
		}
	}
}

// writeFor writes on behalf of another service's event, which has no one to take a refusal.
func (s *Service) writeFor(ctx context.Context, tenant, correlationID string, changes []relations.Change) error {
	if relations.CheckCorrelationID(correlationID) != nil {
		correlationID = "" // Losing the ID is better than keeping the relations.
	}
	_, err := s.graph.Write(ctx, tenant, repository.Write{Batch: relations.Batch{Changes: changes}, CorrelationID: correlationID})
	return err
}
