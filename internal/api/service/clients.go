package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func checkClient(client wire.Client) error {
	if client.Token != "" && relations.CheckClientID(client.Token) != nil {
		return relations.Errorf(relations.ErrInvalid, "token must be up to 128 bytes of UTF-8 without control characters")
	}
	return relations.CheckClientID(client.ClientID)
}

func (s *Service) hello(ctx context.Context, call Call, request wire.HelloRequest) (terms wire.HelloResponse, _ int64, err error) {
	if err := checkClient(request.Client); err != nil {
		return terms, 0, err
	}
	if request.MinProtocolVersion > wire.ProtocolVersion || request.MaxProtocolVersion < wire.ProtocolVersion {
		return terms, 0, relations.Errorf(relations.ErrUnsupportedVersion, "minProtocolVersion and maxProtocolVersion ask for %d to %d, and armp has version %d",
			request.MinProtocolVersion, request.MaxProtocolVersion, wire.ProtocolVersion)
	}
	terms = wire.HelloResponse{
		ProtocolVersion: wire.ProtocolVersion, PingIntervalSeconds: s.leases.PingInterval().Seconds(), TimeoutSeconds: s.leases.Timeout.Seconds(),
	}
	return terms, noRevision, s.leases.Hello(ctx, call.Tenant, request.Client)
}

func (s *Service) ping(ctx context.Context, call Call, request wire.PingRequest) (nothing struct{}, _ int64, err error) {
	slices.SortFunc(request.Subscriptions, func(a, b relations.Subscription) int { return strings.Compare(a.ID, b.ID) })
	if err := cmp.Or(checkClient(request.Client), checkSubscriptions(request.Subscriptions)); err != nil {
		return nothing, 0, err
	}
	return nothing, noRevision, s.leases.Ping(ctx, call.Tenant, request.Client, request.Subscriptions)
}

func checkSubscriptions(sorted []relations.Subscription) error {
	if len(sorted) == 0 {
		return nil
	}
	encoded, _ := wire.Marshal(sorted) // It was decoded from JSON.
	if len(encoded) > wire.MaxSubscriptionBytes {
		return relations.Errorf(relations.ErrInvalid, "subscriptions is %d bytes long; the limit is %d", len(encoded), wire.MaxSubscriptionBytes)
	}
	for i, subscription := range sorted {
		_, err := search.Compile(subscription.Query)
		if err := cmp.Or(wire.CheckID("subscriptionId", subscription.ID), err); err != nil {
			return err
		}
		if subscription.ClientID != "" || i > 0 && sorted[i-1].ID == subscription.ID {
			return relations.Errorf(relations.ErrInvalid, "subscription %s is reported twice, or has a clientId", subscription.ID)
		}
	}
	return nil
}

func (s *Service) goodbye(ctx context.Context, call Call, client wire.Client) (nothing struct{}, _ int64, err error) {
	if err := checkClient(client); err != nil {
		return nothing, 0, err
	}
	return nothing, noRevision, s.leases.Goodbye(ctx, call.Tenant, client)
}

func (s *Service) pulse(ctx context.Context, call Call, nothing struct{}) (struct{}, int64, error) {
	if call.ReplyTo == "" {
		return nothing, 0, relations.Errorf(relations.ErrInvalid, "a pulse shows that NATS works, so it must be a request over NATS")
	}
	return nothing, noRevision, s.leases.Pulse(ctx)
}

// checkOwners refuses a lease for a client that is not there.
func (s *Service) checkOwners(ctx context.Context, call Call, changes []relations.Change) error {
	var owners []string
	for _, change := range changes {
		if change.Op == relations.OpPut && change.Owner != "" {
			owners = append(owners, change.Owner)
		}
	}
	if owners == nil {
		return nil
	}
	return s.withConnection(ctx, call, func() error { return s.leases.CheckOwners(ctx, call.Tenant, owners) })
}

func (s *Service) clientsPage(ctx context.Context, call Call, paging wire.Paging) (page wire.ClientsPage, _ int64, err error) {
	p, err := openPage[string](call, paging, relations.At{}, wire.Clients)
	if err != nil {
		return page, 0, err
	}
	list := storedList[string, relations.ClientStatus]{
		read: func(after string, limit int) ([]relations.ClientStatus, error) {
			return s.leases.Store.Clients(ctx, call.Tenant, after, limit)
		},
		keyOf: func(client relations.ClientStatus) string { return client.ID },
	}
	page.Clients, page.NextPageToken, err = list.page(ctx, s, call, p)
	return page, noRevision, err
}

// maxSubscriptionsPerPage bounds the memory of small queries, which take many times their JSON once decoded.
const maxSubscriptionsPerPage = 500

func (s *Service) subscriptionsPage(ctx context.Context, call Call, paging wire.Paging) (page wire.SubscriptionsPage, _ int64, err error) {
	type key struct{ ClientID, ID string }
	p, err := openPage[key](call, paging, relations.At{}, wire.Subscriptions)
	if err != nil {
		return page, 0, err
	}
	list := storedList[key, relations.Subscription]{
		read: func(after key, limit int) ([]relations.Subscription, error) {
			return s.leases.Store.Subscriptions(ctx, call.Tenant, relations.Subscription{ClientID: after.ClientID, ID: after.ID}, limit)
		},
		keyOf: func(subscription relations.Subscription) key { return key{subscription.ClientID, subscription.ID} },
	}
	p.limit = min(p.limit, maxSubscriptionsPerPage)
	page.Subscriptions, page.NextPageToken, err = list.page(ctx, s, call, p)
	return page, noRevision, err
}
