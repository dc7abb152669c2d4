// Package natsapi is the NATS transport: it answers ARMP and armpx requests, and sends tree events.
package natsapi

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/telemetry"
)

const (
	// flushTimeout is how long NATS may be silent before it counts as away.
	flushTimeout = 2 * time.Second

	anyOperation avro.Route = "armpx.*"
)

// Options is what a [Server] works with.
type Options struct {
	Conn *nats.Conn
	// MaxMessage caps the size of a reply, unless it is 0.
	MaxMessage int
	Service    *service.Service
	Admission  admission.Lanes
	Instance   string
	ReplicaID  string
	Version    string
	Log        *slog.Logger
	Requests   *telemetry.Requests
	// These say which of Kaa's lifecycle events to act on.
	EndpointLifecycle, TenantLifecycle bool
}

// Server answers requests on an instance's subjects and on one replica's.
type Server struct {
	Options
	warnings *guard.Throttle
	sender   sender
	intake   sync.WaitGroup
	handlers *workers
	// retrying ends when a stopping server can wait no longer for Postgres.
	retrying          context.Context
	endRetrying       context.CancelFunc
	stopResubscribing func()

	mu            sync.Mutex
	subscriptions []*subscription
	// overLimitAt is the connection's count of reconnects when NATS last found that it had too many subscriptions.
	overLimitAt *uint64
}

// Start subscribes, and returns a server that the caller must Stop. [Server.Check] says whether NATS has accepted the subscriptions.
func Start(options Options) (*Server, error) {
	s := &Server{Options: options, warnings: guard.NewThrottle(options.Log), handlers: newWorkers()}
	s.sender = sender{options.Conn, options.MaxMessage}
	s.retrying, s.endRetrying = context.WithCancel(context.Background())
	s.watchErrors()
	err := errors.Join(s.subscribeDiscovery(), s.subscribeHints(), s.subscribeLifecycle())
	for route, parse := range map[avro.Route]func(*nats.Msg) (request, error){
		avro.RouteRelationGet:     parseRelationGet,
		avro.RouteRelationTreeGet: parseTreeGet,
		anyOperation:              parseOperation,
	} {
		receive := func(msg *nats.Msg) { s.receive(msg, parse) }
		err = errors.Join(err,
			s.subscribe("intake", route.ServiceSubject(s.Instance), s.Instance, maxPendingRequests, receive),
			s.subscribe("intake", route.ReplicaSubject(s.ReplicaID), "", maxPendingRequests, receive))
	}
	s.stopResubscribing = guard.Background(s.resubscribe)
	if err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

// Stop takes no more requests, and answers all those that NATS has already sent here.
func (s *Server) Stop() {
	defer s.endRetrying()
	defer time.AfterFunc(lifecycleGrace, s.endRetrying).Stop()
	s.stopResubscribing()
	for _, sub := range s.subscriptions {
		// This waits up to ten seconds for a NATS that is away. An error means that the
		// connection is closed, which has ended the subscription too.
		_ = sub.current.Drain()
	}
	s.intake.Wait()
	s.Service.EndWaits()
	s.handlers.close()
	if s.EndpointLifecycle || s.TenantLifecycle {
		s.Service.AwaitLifecycleEvents()
	}
}

// flush waits until the server has handled all that conn has sent.
func flush(ctx context.Context, conn *nats.Conn) error {
	ctx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	if err := conn.FlushWithContext(ctx); err != nil {
		return fmt.Errorf("no confirmation from NATS: %w", err)
	}
	return nil
}
