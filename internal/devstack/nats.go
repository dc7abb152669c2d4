package devstack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const natsStartTimeout = 30 * time.Second

func startNATS(ctx context.Context, port int, storeDir string, log *slog.Logger) (*server.Server, error) {
	if port < 0 || port > 65535 {
		return nil, fmt.Errorf("--nats-port is %d; it must be from 0 to 65535", port)
	}
	// Trying to listen would not tell: macOS lets a loopback listener shadow one on all addresses.
	if port != 0 && probePort(ctx, port) == nil {
		return nil, fmt.Errorf("port %d is in use; stop what listens there, or choose another with --nats-port", port)
	}
	srv, err := server.NewServer(&server.Options{
		Host:      loopback,
		Port:      cmp.Or(port, server.RANDOM_PORT),
		JetStream: true,
		StoreDir:  storeDir,
		NoSigs:    true, // armp decides what stops when.
	})
	if err != nil {
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	logger := natsLogger{log: log.With("server", "nats"), fatal: make(chan error, 1)}
	srv.SetLogger(logger, false, false)

	srv.Start()
	select {
	case err = <-logger.fatal:
	default:
		if srv.ReadyForConnections(natsStartTimeout) {
			return srv, nil
		}
		err = fmt.Errorf("not ready after %s", natsStartTimeout)
	}
	srv.Shutdown()
	srv.WaitForShutdown()
	return nil, fmt.Errorf("start NATS: %w", err)
}

// natsLogger passes on the server's warnings, and keeps its first fatal message,
// which is the only way it tells of a failed start.
type natsLogger struct {
	log   *slog.Logger
	fatal chan error
}

func (natsLogger) Tracef(string, ...any)  {}
func (natsLogger) Debugf(string, ...any)  {}
func (natsLogger) Noticef(string, ...any) {}

func (l natsLogger) Warnf(format string, args ...any)  { l.log.Warn(fmt.Sprintf(format, args...)) }
func (l natsLogger) Errorf(format string, args ...any) { l.log.Error(fmt.Sprintf(format, args...)) }

func (l natsLogger) Fatalf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	select {
	case l.fatal <- errors.New(message):
	default:
		l.log.Error(message)
	}
}
