package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

// maxConnectWait keeps one dead server in NATS_URLS from using up all of --timeout.
const maxConnectWait = 5 * time.Second

// service is a client, and what messages need to say where it points.
type service struct {
	*client.Client
	conn   *nats.Conn
	bus    app.Bus
	tenant string
}

// where names the service without any credentials.
func (s service) where() string {
	return fmt.Sprintf("instance %s at %s", s.bus.Instance, s.bus.Where())
}

// scope names the tenant, which is the usual reason for an answer that is empty.
func (s service) scope() string { return "tenant " + render.Word(s.tenant) }

// scopeAt is scope for a read that may be of the past.
func (s service) scopeAt(at relations.At) string {
	switch {
	case at.IsZero():
		return s.scope()
	case at.Revision != nil:
		return fmt.Sprintf("%s at revision %d", s.scope(), *at.Revision)
	}
	return s.scope() + " at " + at.Time.Format(time.RFC3339Nano)
}

// explainAbsence adds the scope to the refusal of something that is not there.
func explainAbsence(err error, scope string) error {
	if errors.Is(err, relations.ErrNotFound) && !errors.Is(err, relations.ErrUnknownOperation) {
		return fmt.Errorf("%w in %s", err, scope)
	}
	return err
}

// withService runs use on a connection to the service that the environment names.
func (p *program) withService(use func(service) error, options ...nats.Option) error {
	bus, err := app.LoadBus()
	if err != nil {
		return err
	}
	return p.withServiceOn(bus, use, options...)
}

func (p *program) withServiceOn(bus app.Bus, use func(service) error, options ...nats.Option) error {
	tenant, err := p.tenant()
	if err != nil {
		return err
	}
	conn, err := bus.Connect(append([]nats.Option{
		nats.Name("armp command line"),
		nats.Timeout(min(p.timeout, maxConnectWait)),
		nats.MaxReconnects(0), // The answer to a request would be lost with the connection.
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { p.notef("%v", err) }),
	}, options...)...)
	if errors.As(err, new(app.BusSettingsError)) {
		return err
	}
	if err != nil {
		return relations.Errorf(relations.ErrUnavailable, "%v\nStart a local service with 'armp dev', or set NATS_URLS", err)
	}
	defer conn.Close()

	s := service{conn: conn, bus: bus, tenant: tenant}
	if s.Client, err = client.New(conn, client.Options{Instance: bus.Instance, Tenant: tenant, Timeout: p.timeout, MaxMessage: bus.MaxMessage}); err != nil {
		return err
	}
	switch err := use(s); {
	case errors.Is(err, client.ErrNoService):
		return relations.Errorf(codeOf(err), "NATS is up, but no service answers as %s\nStart one with 'armp dev' or 'armp serve', or check INSTANCE_NAME", s.where())
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("%w\nWaited %v for %s; --timeout allows longer", err, p.timeout, s.where())
	default:
		return err
	}
}

// stayConnected returns the options of a command that runs until it is stopped.
func (p *program) stayConnected() []nats.Option {
	return []nats.Option{
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.PermissionErrOnSubscribe(true), // Or it would wait for ever, and hear nothing.
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { p.notef("lost the connection to NATS; reconnecting") }),
		nats.ReconnectHandler(func(*nats.Conn) { p.notef("reconnected to NATS") }),
	}
}
