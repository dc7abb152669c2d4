// Package client calls an armp service over NATS.
//
// A refusal or failure that the service reports is a [*relations.Error], and
// errors.Is finds its [relations.Code]:
//
//	if errors.Is(err, relations.ErrLoop) { ... }
//
// Only calls that take many requests retry by themselves. Whatever matches
// [relations.ErrUnavailable] is safe to send again.
package client

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Options says which service and tenant a [Client] speaks to. The zero value suits `armp dev`.
type Options struct {
	// Instance is the service's INSTANCE_NAME. The default is "am".
	Instance string
	// Tenant is the tenant of every call. The default is "default".
	Tenant string
	// Timeout bounds each request whose context has no deadline. The default is 30 seconds.
	Timeout time.Duration
	// MaxMessage caps each request, in bytes of headers and data. Set it where a link on the way to
	// the service has a lower max_payload than the connection's server. It is 0 for no cap, or 8192 at least.
	MaxMessage int
	// SetHeaders, if set, adds NATS headers to each request, such as the traceparent of the span in ctx.
	SetHeaders func(ctx context.Context, header nats.Header)
}

// growable keeps options from being comparable, so that a later release can add a field of any type.
type growable [0]func()

// Client is one tenant's view of one armp instance. It is cheap to make, holds
// nothing to close, and is safe for concurrent use.
type Client struct {
	conn       *nats.Conn
	instance   string
	tenant     string
	timeout    time.Duration
	maxMessage int
	setHeaders func(context.Context, nats.Header)
}

// New returns a client on conn, which stays the caller's to close.
func New(conn *nats.Conn, options Options) (*Client, error) {
	c := &Client{
		conn:       conn,
		instance:   cmp.Or(options.Instance, "am"),
		tenant:     cmp.Or(options.Tenant, "default"),
		timeout:    cmp.Or(options.Timeout, 30*time.Second),
		maxMessage: options.MaxMessage,
		setHeaders: options.SetHeaders,
	}
	if err := wire.CheckToken(c.instance); err != nil {
		return nil, fmt.Errorf("the instance name %w", err)
	}
	if err := relations.CheckTenantID(c.tenant); err != nil {
		return nil, err
	}
	if c.timeout < 0 {
		return nil, fmt.Errorf("the timeout is %v, but must be positive", c.timeout)
	}
	if c.maxMessage != 0 && c.maxMessage < wire.MinMessageCap {
		return nil, fmt.Errorf("MaxMessage is %d, but must be 0, or %d at least", c.maxMessage, wire.MinMessageCap)
	}
	return c, nil
}

type correlationKey struct{}

// WithCorrelationID returns a context whose calls carry id, rather than a random one.
// The events that a write causes repeat it.
func WithCorrelationID(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, correlationKey{}, id)
}
