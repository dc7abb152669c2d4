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
	"github.com/armp/armp/internal/admission"
	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/telemetry"
)

const (
	// flushTimeout is how long NATS may be silent before it counts as away.
	flushTimeout = 2 * time.Second

	// What a subscription may hold before it is looked at. Past that, nats.go drops messages.
	maxPendingRequests = 65_536
	maxPendingBytes    = 64 << 20

	anyOperation avro.Route = "armpx.*"
)

// Options is what a [Server] works with.
type Options struct {
	Conn      *nats.Conn
	Service   *service.Service
	Admission admission.Lanes
	Instance  string
	ReplicaID string
	Version   string
	Log       *slog.Logger
	Requests  *telemetry.Requests
	// These say which of Kaa's lifecycle events to act on.
	EndpointLifecycle, TenantLifecycle bool
}

// Server answers requests on an instance's subjects and on one replica's.
type Server struct {
	Options
	warnings      *guard.Throttle
	subscriptions []subscription
	intake        sync.WaitGroup
	handlers      *workers
	// retrying ends when a stopping server can wait no longer for Postgres.
	retrying    context.Context
	endRetrying context.CancelFunc
}

// Start subscribes, and returns a server that the caller must Stop.
func Start(options Options) (*Server, error) {
	s := &Server{Options: options, warnings: guard.NewThrottle(options.Log), handlers: newWorkers()}
	s.retrying, s.endRetrying = context.WithCancel(context.Background())
	err := errors.Join(s.subscribeLifecycle(), s.subscribeDiscovery(), s.subscribeHints())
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
	if err != nil {
		s.Stop()
		return nil, err
	}
	// This is so that a caller who finds the replica ready finds it listening. If NATS
	// has gone away just now, the subscriptions are made when it is back.
	_ = s.Conn.FlushTimeout(flushTimeout)
	return s, nil
}

// subscription is one of the server's, with the name under which its waiting messages are counted.
type subscription struct {
	*nats.Subscription
	queue    string
	capacity int
}

func (s *Server) subscribe(queue, subject, group string, maxPending int, receive nats.MsgHandler) error {
	sub, err := s.Conn.QueueSubscribe(subject, group, receive)
	if err != nil {
		return fmt.Errorf("subscribe to %s: %w", subject, err)
	}
	s.intake.Add(1)
	sub.SetClosedHandler(func(string) { s.intake.Done() })
	s.subscriptions = append(s.subscriptions, subscription{sub, queue, maxPending})
	return sub.SetPendingLimits(maxPending, maxPendingBytes)
}

// Stop takes no more requests, and answers all those that NATS has already sent here.
func (s *Server) Stop() {
	defer s.endRetrying()
	defer time.AfterFunc(lifecycleGrace, s.endRetrying).Stop()
	for _, sub := range s.subscriptions {
		// This waits up to ten seconds for a NATS that is away. An error means that the
		// connection is closed, which has ended the subscription too.
		_ = sub.Drain()
	}
	s.intake.Wait()
	s.Service.EndWaits()
	s.handlers.close()
	s.Service.AwaitLifecycleEvents()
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
