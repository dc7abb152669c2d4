package natsapi

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/relations"
)

const (
	// While Postgres is away, lifecycle events wait in their subscription.
	maxPendingLifecycleEvents = 250_000
	// lifecycleGrace is how long a stopping server goes on with them.
	lifecycleGrace = 15 * time.Second
)

func (s *Server) subscribeLifecycle() (err error) {
	if s.EndpointLifecycle {
		err = s.subscribe("lifecycle", avro.EndpointUnregisteredSubject, s.Instance, maxPendingLifecycleEvents, func(msg *nats.Msg) {
			var event avro.EndpointUnregistered
			err := event.UnmarshalBinary(msg.Data)
			s.follow(err, func(ctx context.Context) error {
				return s.Service.ForgetEndpoint(ctx, event.CorrelationID, event.EndpointID)
			}, "subject", msg.Subject, "endpointId", event.EndpointID, "correlationId", event.CorrelationID)
		})
	}
	if s.TenantLifecycle && err == nil {
		err = s.subscribe("lifecycle", avro.TenantUnregisteredSubject, s.Instance, maxPendingLifecycleEvents, func(msg *nats.Msg) {
			var event avro.TenantUnregistered
			err := event.UnmarshalBinary(msg.Data)
			s.follow(err, func(ctx context.Context) error {
				return s.Service.EmptyTenant(ctx, event.CorrelationID, event.TenantID)
			}, "subject", msg.Subject, "tenantId", event.TenantID, "correlationId", event.CorrelationID)
		})
	}
	return err
}

// follow acts on a lifecycle event, unless it could not be decoded. The event's own
// timeout is ignored, because what it reports stays true.
func (s *Server) follow(decodeErr error, act func(context.Context) error, about ...any) {
	err := decodeErr
	if err == nil {
		err = s.persist(act)
	}
	switch about = append(about, "error", err); {
	case err == nil:
	case decodeErr != nil, errors.Is(err, relations.ErrInvalid):
		s.warnings.Warn("ignored a malformed lifecycle event", about...)
	default:
		// Each gets its line, since it is all that an operator has to finish the work by.
		s.Log.Error("gave up on a lifecycle event, so its relations remain", about...)
	}
}

// persist tries again for as long as the trouble is one that passes.
func (s *Server) persist(act func(context.Context) error) (err error) {
	defer guard.Recover(&err)
	return guard.Backoff{First: 100 * time.Millisecond, Longest: 500 * time.Millisecond}.Retry(s.retrying, func() (bool, error) {
		err := act(s.retrying)
		passing := errors.Is(err, relations.ErrUnavailable) || errors.Is(err, relations.ErrExpired)
		if passing {
			s.warnings.Warn("lifecycle events are waiting for the database", "error", err)
		}
		return passing, err
	})
}
