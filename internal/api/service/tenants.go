package service

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (s *Service) status(ctx context.Context, call Call, _ struct{}) (relations.TenantStatus, int64, error) {
	status, err := s.tenants.Status(ctx, call.Tenant)
	return status, status.Revision, err
}

func (s *Service) erase(ctx context.Context, call Call, request wire.EraseRequest) (relations.TenantStatus, int64, error) {
	if request.Confirm != call.Tenant {
		return relations.TenantStatus{}, 0, relations.Errorf(relations.ErrInvalid, "confirm must repeat the tenant's ID, since an erasure cannot be undone")
	}
	if err := relations.CheckCorrelationID(call.CorrelationID); err != nil {
		return relations.TenantStatus{}, 0, err
	}
	if err := s.tenants.Erase(ctx, call.Tenant, call.CorrelationID); err != nil {
		return relations.TenantStatus{}, 0, err
	}
	return s.status(ctx, call, struct{}{})
}

// tenantsPage goes in order of ID. In any order that changes as events go out, pages would skip tenants.
func (s *Service) tenantsPage(ctx context.Context, call Call, request wire.TenantsRequest) (page wire.TenantsPage, _ int64, err error) {
	p, err := openPage[string](call, request.Paging, relations.At{}, wire.Tenants)
	if err != nil {
		return page, 0, err
	}
	list := storedList[string, relations.TenantStatus]{
		read: func(after string, limit int) ([]relations.TenantStatus, error) {
			return s.tenants.List(ctx, after, limit)
		},
		keyOf: func(tenant relations.TenantStatus) string { return tenant.ID },
	}
	page.Tenants, page.NextPageToken, err = list.page(ctx, s, call, p)
	return page, noRevision, err
}
