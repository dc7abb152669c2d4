package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// minStragglerWait is how long, at least, more replicas are waited for once one has answered.
const minStragglerWait = 300 * time.Millisecond

// Replica is one running copy of the service.
type Replica struct {
	ID        string
	Version   string
	RoundTrip time.Duration
}

// Replicas pings the instance's replicas, and returns those that answer, by ID. No list of
// them exists, so one that is far slower than the others is left out.
func (c *Client) Replicas(ctx context.Context) ([]Replica, error) {
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	answers, err := c.conn.SubscribeSync(c.conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }()
	subject, start := micro.APIPrefix+"."+micro.PingVerb.String()+"."+wire.ServiceName, time.Now()
	if err := c.conn.PublishRequest(subject, answers.Subject, nil); err != nil {
		return nil, err
	}

	var replicas []Replica
	msg, err := answers.NextMsgWithContext(ctx)
	if err != nil && !errors.Is(err, nats.ErrNoResponders) {
		return nil, noAnswerError{err}
	}
	ctx, cancel = context.WithTimeout(ctx, max(minStragglerWait, 3*time.Since(start)))
	defer cancel()
	for ; err == nil; msg, err = answers.NextMsgWithContext(ctx) {
		if replica, ok := decodePing(msg.Data, c.instance); ok {
			replica.RoundTrip = time.Since(start)
			replicas = append(replicas, replica)
		}
	}
	if len(replicas) == 0 {
		return nil, fmt.Errorf("%w on %s (%w)", ErrNoService, subject, relations.ErrUnavailable)
	}
	slices.SortFunc(replicas, func(a, b Replica) int { return cmp.Compare(a.ID, b.ID) })
	return replicas, nil
}

// decodePing reports whether an answer is from a replica of the instance.
func decodePing(data []byte, instance string) (Replica, bool) {
	var ping micro.Ping
	err := json.Unmarshal(data, &ping)
	return Replica{ID: ping.ID, Version: ping.Metadata[wire.MetadataVersion]}, err == nil && ping.Metadata[wire.MetadataInstance] == instance
}
