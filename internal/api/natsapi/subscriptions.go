package natsapi

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/base/guard"
)

const (
	// What a subscription may hold before it is looked at. Past that, nats.go drops messages.
	maxPendingRequests = 65_536
	maxPendingBytes    = 64 << 20

	// resubscribeInterval is how soon a right that NATS has restored takes effect.
	resubscribeInterval = time.Second
)

// subscription is one subject that the server listens on.
type subscription struct {
	// queue is the name under which its waiting messages are counted.
	queue          string
	subject, group string
	capacity       int
	receive        nats.MsgHandler

	// The server's mutex guards the rest.
	current *nats.Subscription
	// denial is the error with which NATS has refused or removed current.
	denial error
	// problem is nil if NATS has accepted current. Unlike denial, it stands until a new attempt has been confirmed.
	problem error
	// dropped counts the messages that were dropped before current was made.
	dropped int
}

var errUnconfirmed = errors.New("NATS has not confirmed the subscriptions")

// required reports whether a replica is unfit to serve without the subscription.
func (sub *subscription) required() bool { return sub.queue != "discovery" && sub.queue != "hints" }

func (sub *subscription) namedIn(err error) bool {
	return errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), "Subscription to "+strconv.Quote(sub.subject))
}

func (s *Server) subscribe(queue, subject, group string, maxPending int, receive nats.MsgHandler) error {
	sub := &subscription{queue: queue, subject: subject, group: group, capacity: maxPending, receive: receive, problem: errUnconfirmed}
	s.mu.Lock()
	s.subscriptions = append(s.subscriptions, sub)
	s.mu.Unlock()
	return s.open(context.Background(), sub)
}

// open makes a subscription, in place of any earlier one. For a required one, it waits for the server's verdict.
func (s *Server) open(ctx context.Context, sub *subscription) error {
	earlier := s.Conn.LastError()
	if err := s.replace(sub); err != nil {
		return fmt.Errorf("subscribe to %s: %w", sub.subject, err)
	}
	if answered := sub.required() && s.Conn.IsConnected() && flush(ctx, s.Conn) == nil; !answered {
		return nil // A required one stays unconfirmed, and is made again later.
	}

	// The server reports a denial before it answers the flush, but the error handler may not have run yet.
	if latest := s.Conn.LastError(); latest != earlier { //nolint:errorlint // Each report is a new error value.
		s.noteError(latest)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	sub.problem = sub.denial
	return nil
}

func (s *Server) replace(sub *subscription) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if sub.current != nil {
		dropped, _ := sub.current.Dropped() // It is -1, with an error, once the subscription has ended.
		sub.dropped += max(dropped, 0)
		_ = sub.current.Drain() // This fails only on a closed connection, as the next call then does.
	}
	opened, err := s.Conn.QueueSubscribe(sub.subject, sub.group, sub.receive)
	if err != nil {
		return err
	}
	s.intake.Add(1)
	opened.SetClosedHandler(func(string) { s.intake.Done() })
	sub.current, sub.denial = opened, nil
	return opened.SetPendingLimits(sub.capacity, maxPendingBytes)
}

// watchErrors has the server hear of denials. They come at any time: after a reconnect, or when NATS reloads its permissions.
func (s *Server) watchErrors() {
	next := s.Conn.ErrorHandler()
	s.Conn.SetErrorHandler(func(conn *nats.Conn, sub *nats.Subscription, err error) {
		s.noteError(err)
		if next != nil {
			next(conn, sub, err)
		}
	})
}

func (s *Server) noteError(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
		s.overLimitAt = new(s.Conn.Stats().Reconnects)
	}
	for _, sub := range s.subscriptions {
		if sub.namedIn(err) {
			sub.denial = fmt.Errorf("NATS denies the subscription to %s: %w", sub.subject, err)
			sub.problem = sub.denial
		}
	}
}

// resubscribe asks again for the required subscriptions that NATS has not accepted, until ctx ends.
func (s *Server) resubscribe(ctx context.Context) {
	for guard.Pause(ctx, nil, resubscribeInterval) {
		for _, sub := range s.unaccepted() {
			if s.Conn.IsConnected() {
				_ = s.open(ctx, sub) // Its problem stands, and Check reports it.
			}
		}
	}
}

func (s *Server) unaccepted() (found []*subscription) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sub := range s.subscriptions {
		if sub.required() && sub.problem != nil {
			found = append(found, sub)
		}
	}
	return found
}

// Check fails while NATS may be withholding requests or lifecycle events from the server.
func (s *Server) Check() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	// This error names no subject, so it stands until a new connection makes all the subscriptions again.
	if s.overLimitAt != nil && *s.overLimitAt == s.Conn.Stats().Reconnects {
		return fmt.Errorf("NATS denies the subscription to some subjects: %w", nats.ErrMaxSubscriptionsExceeded)
	}
	for _, sub := range s.subscriptions {
		if sub.required() && sub.problem != nil {
			return sub.problem
		}
	}
	return nil
}
