package app

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/internal/base/guard"
)

const dialTimeout = 2 * time.Second

// connectNATS returns a connection that never stops reconnecting.
func (r *replica) connectNATS(ctx context.Context, purpose string, more ...nats.Option) (conn *nats.Conn, err error) {
	log := r.log.With("connection", purpose)
	warnings := guard.NewThrottle(log)
	options := append([]nats.Option{
		nats.Name("armp " + r.config.ReplicaID + " " + purpose),
		nats.CustomInboxPrefix("_INBOX_armp"), // So that armp needs no right to hear other clients' replies.
		nats.Timeout(dialTimeout),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryInterval),
		// By default a server whose packets vanish goes unnoticed for minutes.
		nats.PingInterval(2 * time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(5 * time.Second),
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { warnings.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS") }),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if refusal, ok := errors.AsType[BusSettingsError](r.config.Bus.explain(err)); ok {
				warnings.Warn("cannot reconnect to NATS", "error", refusal)
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			warnings.Warn("NATS reported an error", "error", err)
		}),
	}, more...)

	err = waitFor(ctx, log, "NATS", forever, func() (bool, error) {
		conn, err = r.config.Bus.Connect(options...)
		refusal, refused := errors.AsType[BusSettingsError](err)
		return !refused || refusal.retryable, err
	})
	return conn, err
}

// abortingDialer makes connections that drop their unsent bytes when closed. Otherwise
// the kernel could deliver old events after the network heals, and after newer ones.
type abortingDialer struct{}

func (abortingDialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, dialTimeout)
	if tcp, ok := conn.(*net.TCPConn); ok {
		err = tcp.SetLinger(0)
	}
	return conn, err
}
