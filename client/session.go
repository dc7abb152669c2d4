package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// HelloOptions refines [Client.Hello].
type HelloOptions struct {
	// ClientID is random by default.
	ClientID string
	// Interrupted is as in [WatchOptions], for the session's pings. It is called from the session's own goroutine.
	Interrupted func(error) error
}

// Session is a client that the service knows, and that can own records. It pings until it is
// closed. After any outage it says hello again if need be, and publishes again all that it
// has published. It is safe for concurrent use.
type Session struct {
	client      *Client
	name        wire.Client
	interrupted func(error) error
	interval    time.Duration

	// ended holds the reason why the session ended. pinging waits for the goroutine that pings.
	ended   context.Context
	end     context.CancelCauseFunc
	pinging sync.WaitGroup
	// due asks for a ping now.
	due chan struct{}

	// writing is a lock that keeps a withdrawal from being overtaken by a republication.
	writing   chan struct{}
	published map[relations.Entity]relations.Change

	// missed says that a ping has failed, and stale lists what has not been published again since.
	// Only the goroutine that pings uses them.
	missed bool
	stale  []relations.Entity

	mu        sync.Mutex
	watches   map[string]relations.Query
	lastWatch int
}

// ErrSessionClosed is the end of a session that [Session.Close] has ended.
var ErrSessionClosed = errors.New("the session is closed")

// Hello begins a session, which the caller must Close. The context bounds only this call.
func (c *Client) Hello(ctx context.Context, options HelloOptions) (*Session, error) {
	s := &Session{
		client: c, interrupted: options.Interrupted, due: make(chan struct{}, 1), writing: make(chan struct{}, 1),
		name:      wire.Client{ClientID: cmp.Or(options.ClientID, strings.ToLower(rand.Text()[:16])), Token: rand.Text()},
		published: map[relations.Entity]relations.Change{}, watches: map[string]relations.Query{},
	}
	if err := relations.CheckClientID(s.name.ClientID); err != nil {
		return nil, err
	}
	if err := s.hello(func(in, out any) error { return c.callWithRetry(ctx, true, wire.Hello, in, out) }); err != nil {
		return nil, err
	}
	s.ended, s.end = context.WithCancelCause(context.WithoutCancel(ctx))
	s.pinging.Go(func() { s.end(s.keepAlive(s.ended)) })
	return s, nil
}

func (s *Session) hello(send func(in, out any) error) error {
	var terms wire.HelloResponse
	err := send(wire.HelloRequest{Client: s.name, MinProtocolVersion: wire.ProtocolVersion, MaxProtocolVersion: wire.ProtocolVersion}, &terms)
	if err == nil {
		s.interval = time.Duration(terms.PingIntervalSeconds * float64(time.Second))
	}
	return err
}

// ID returns the client's ID, which is the owner of what it publishes.
func (s *Session) ID() string { return s.name.ClientID }

// Done is closed when the session has ended: by Close, or by a refusal that no retry would fix.
func (s *Session) Done() <-chan struct{} { return s.ended.Done() }

// Err returns why the session has ended, or nil.
func (s *Session) Err() error { return context.Cause(s.ended) }

// Close says goodbye. What the session has not withdrawn becomes an orphan, and expires after its TTL.
func (s *Session) Close(ctx context.Context) error {
	s.end(ErrSessionClosed)
	s.pinging.Wait()
	return s.client.call(ctx, wire.Goodbye, s.name, new(struct{}))
}

// sessionRetries reports whether a session recovers from a failure by itself.
func sessionRetries(err error) bool {
	return retryable(err) || errors.Is(err, relations.ErrUnknownClient)
}

func (s *Session) keepAlive(ctx context.Context) error {
	for failing, wait := false, s.interval; ; {
		select {
		case <-time.After(wait):
		case <-s.due:
		case <-ctx.Done():
			return nil
		}
		err := s.ping(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil && !sessionRetries(err) {
			return err
		}
		if s.interrupted != nil && (failing || err != nil) {
			if stop := s.interrupted(err); stop != nil {
				return stop
			}
		}
		failing, wait = err != nil, s.interval
		if failing {
			wait = jitter(s.interval / 5)
		}
	}
}

// ping keeps the session alive, and restores it if it was lost. No request waits longer than
// half an interval, so that a dead replica costs a client only part of its time.
func (s *Session) ping(ctx context.Context) error {
	call := func(operation string, in, out any) error {
		ctx, cancel := context.WithTimeout(ctx, s.interval/2)
		defer cancel()
		return s.client.call(ctx, operation, in, out)
	}
	err := call(wire.Ping, wire.PingRequest{Client: s.name, Subscriptions: s.subscriptions()}, new(struct{}))
	s.missed = s.missed || err != nil
	if errors.Is(err, relations.ErrUnknownClient) {
		err = s.hello(func(in, out any) error { return call(wire.Hello, in, out) })
	}
	if err != nil || !s.missed && len(s.stale) == 0 {
		return err
	}
	return s.publishAgain(ctx)
}

// publishAgain stops after one interval so that the next ping is not late, even if it is
// still waiting for the lock. The next call continues with what is left.
func (s *Session) publishAgain(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, s.interval)
	defer cancel()
	err := s.write(ctx, func() error {
		if s.missed {
			s.missed, s.stale = false, slices.Collect(maps.Keys(s.published))
		}
		for ; len(s.stale) > 0; s.stale = s.stale[1:] {
			if change, held := s.published[s.stale[0]]; held {
				if _, err := s.client.applyOne(ctx, change); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil && ctx.Err() != nil {
		return relations.Errorf(relations.ErrUnavailable, "not all that the session holds has been published again yet")
	}
	return err
}

// write runs work in its turn among the session's writes. Once another client has the session's ID, that one's leases are left alone.
func (s *Session) write(ctx context.Context, work func() error) error {
	select {
	case s.writing <- struct{}{}:
		defer func() { <-s.writing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := s.Err(); errors.Is(err, relations.ErrClientExists) {
		return err
	}
	return work()
}

// subscriptions returns as many of the watches as a ping can report.
func (s *Session) subscriptions() (reported []relations.Subscription) {
	s.mu.Lock()
	defer s.mu.Unlock()
	room := wire.MaxSubscriptionBytes - len("[]")
	for _, id := range slices.Sorted(maps.Keys(s.watches)) {
		subscription := relations.Subscription{ID: id, Query: s.watches[id]}
		encoded, _ := wire.Marshal(subscription) // It has been sent already.
		if len(encoded) < room && len(reported) < wire.MaxSubscriptions {
			reported, room = append(reported, subscription), room-len(encoded)-len(",")
		}
	}
	return reported
}

// Watch is [Client.Watch], which the session's pings report for as long as it runs.
func (s *Session) Watch(ctx context.Context, query relations.Query, options WatchOptions) iter.Seq2[relations.Notice, error] {
	return func(yield func(relations.Notice, error) bool) {
		var id string
		for notice, err := range s.client.Watch(ctx, query, options) {
			if id == "" && err == nil { // Only now is the query known to be one that no ping is refused for.
				s.report(func() {
					s.lastWatch++
					id = strconv.Itoa(s.lastWatch)
					s.watches[id] = query
				})
				defer s.report(func() { delete(s.watches, id) })
			}
			if !yield(notice, err) {
				return
			}
		}
	}
}

func (s *Session) report(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	s.pingNow()
}

func (s *Session) pingNow() {
	select {
	case s.due <- struct{}{}:
	default:
	}
}
