package natsapi

import (
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/base/guard"
)

const (
	// Lifecycle events wait in their subscription while the service cannot take them, as when Postgres is away.
	maxPendingLifecycleEvents = 250_000
	// lifecycleGrace is how long a stopping server goes on with them.
	lifecycleGrace = 15 * time.Second
)

func (s *Server) subscribeLifecycle() error {
	if s.EndpointLifecycle {
		if err := s.subscribeLifecycleEvent(avro.EndpointUnregisteredSubject, s.endpointUnregistered); err != nil {
			return err
		}
	}
	if s.TenantLifecycle {
		return s.subscribeLifecycleEvent(avro.TenantUnregisteredSubject, s.tenantUnregistered)
	}
	return nil
}

// subscribeLifecycleEvent ignores an event's own timeout, because what it reports stays true.
func (s *Server) subscribeLifecycleEvent(subject string, handle func(data []byte) error) error {
	return s.subscribe("lifecycle", subject, s.Instance, maxPendingLifecycleEvents, func(msg *nats.Msg) {
		if err := handle(msg.Data); err != nil {
			s.warnings.Warn("ignored a malformed lifecycle event", "subject", msg.Subject, "error", err)
		}
	})
}

func (s *Server) endpointUnregistered(data []byte) (err error) {
	defer guard.Recover(&err)
	var event avro.EndpointUnregistered
	if err := event.UnmarshalBinary(data); err != nil {
		return err
	}
	return s.Service.EndpointUnregistered(s.retrying, event.EndpointID, event.CorrelationID)
}

func (s *Server) tenantUnregistered(data []byte) (err error) {
	defer guard.Recover(&err)
	var event avro.TenantUnregistered
	if err := event.UnmarshalBinary(data); err != nil {
		return err
	}
	return s.Service.TenantUnregistered(s.retrying, event.TenantID, event.CorrelationID)
}
