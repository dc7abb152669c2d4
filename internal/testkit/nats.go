package testkit

import (
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

const natsTimeout = 30 * time.Second

// NATS starts a server in process, on a free loopback port, and stops it when the test ends.
// If configure turns JetStream on, its store is the test's own.
func NATS(t testing.TB, configure ...func(*server.Options)) *server.Server {
	t.Helper()
	opts := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true, NoSigs: true}
	for _, apply := range configure {
		apply(opts)
	}
	if opts.JetStream && opts.StoreDir == "" {
		opts.StoreDir = t.TempDir()
	}
	srv, err := server.NewServer(opts)
	if err != nil {
		t.Fatalf("configure NATS: %v", err)
	}
	t.Cleanup(func() {
		srv.Shutdown()
		srv.WaitForShutdown()
	})
	srv.Start()
	if !srv.ReadyForConnections(natsTimeout) {
		t.Fatalf("NATS is not listening on port %d after %s", opts.Port, natsTimeout)
	}
	return srv
}

// Connect returns a connection to a NATS server, and closes it when the test ends.
func Connect(t testing.TB, url string, opts ...nats.Option) *nats.Conn {
	t.Helper()
	// The default of two seconds is too short for a busy machine under the race detector.
	conn, err := nats.Connect(url, append([]nats.Option{nats.Timeout(natsTimeout), nats.SyncQueueLen(1 << 18)}, opts...)...)
	if err != nil {
		t.Fatalf("connect to NATS: %v", err)
	}
	t.Cleanup(conn.Close)
	return conn
}
