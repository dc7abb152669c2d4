package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/armp/armp/relations"
)

// Announcement is a record that leaves when its owner does.
type Announcement struct {
	Entity relations.Entity
	// Properties is a JSON object, and empty by default.
	Properties json.RawMessage
	AssetType  string
	// TTL is how long the record outlives its owner, in whole seconds.
	TTL time.Duration
	// Relations read from the entity, as in its list. They go with it, unless someone else has written them too.
	Relations []relations.Relation
}

func (a Announcement) change(owner string) (relations.Change, error) {
	if a.TTL%time.Second != 0 {
		return relations.Change{}, relations.Errorf(relations.ErrInvalid, "the TTL is %v, but must be whole seconds", a.TTL)
	}
	change := relations.NewPut(a.Entity, bytes.Clone(a.Properties)) // The session keeps it, and the caller may reuse its own.
	if len(a.Properties) == 0 {
		change.Properties = json.RawMessage("{}")
	}
	change.AssetType, change.Owner, change.TTL, change.Relations = a.AssetType, owner, new(int64(a.TTL/time.Second)), slices.Clone(a.Relations)
	_, err := change.Normalize()
	return change, err
}

// Publish writes a leased record, or takes one over, in place of anything that the session has published for that entity.
// A [relations.ErrUnknownClient] means that the session was lost. It says hello again at once, and the call can be repeated.
func (s *Session) Publish(ctx context.Context, announcement Announcement) (result relations.Result, err error) {
	change, err := announcement.change(s.ID())
	if err != nil {
		return result, err
	}
	entity, _ := announcement.Entity.Normalize() // It has been checked.
	err = s.write(ctx, func() (err error) {
		if result, err = s.client.applyOne(ctx, change); err == nil {
			s.published[entity] = change
		}
		return err
	})
	if errors.Is(err, relations.ErrUnknownClient) {
		s.pingNow()
	}
	return result, err
}

// Withdraw removes a record and its lease's own relations at once, unless another client has taken it over.
// If it fails, repeat it: the record does not expire while the session lasts.
func (s *Session) Withdraw(ctx context.Context, entity relations.Entity) (result relations.Result, err error) {
	if entity, err = entity.Normalize(); err != nil {
		return result, err
	}
	err = s.write(ctx, func() (err error) {
		delete(s.published, entity)
		result, err = s.client.applyOne(ctx, relations.NewWithdraw(entity, s.ID()))
		return err
	})
	return result, err
}

// AnnounceOptions refines [Client.Announce].
type AnnounceOptions struct {
	HelloOptions
	// Published, if set, is called once the record is there.
	Published func(clientID string, result relations.Result)
}

// withdrawTimeout is how long an announcement that ends may take to withdraw.
const withdrawTimeout = 5 * time.Second

// Announce holds a lease until ctx ends, through any outage, and then withdraws it and returns nil.
// If it cannot withdraw, it says so, and the record expires.
func (c *Client) Announce(ctx context.Context, announcement Announcement, options AnnounceOptions) error {
	if _, err := announcement.change("any"); err != nil {
		return err
	}
	s, err := c.Hello(ctx, options.HelloOptions)
	if err != nil {
		return err
	}
	var result relations.Result
	start := time.Now()
	err = retry(ctx, func(err error) bool { return sessionRetries(err) && time.Since(start) < c.timeout }, func(ctx context.Context) (err error) {
		result, err = s.Publish(ctx, announcement)
		return err
	})
	if err == nil {
		if options.Published != nil {
			options.Published(s.ID(), result)
		}
		select {
		case <-ctx.Done():
		case <-s.Done():
			err = s.Err()
		}
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), withdrawTimeout)
	defer cancel()
	_, withdrawErr := s.Withdraw(ctx, announcement.Entity)
	closeErr := s.Close(ctx)
	if err == nil && withdrawErr == nil {
		return closeErr
	}
	if errors.Is(err, withdrawErr) { // The session's end has stopped the withdrawal too.
		return err
	}
	return errors.Join(err, withdrawErr)
}
