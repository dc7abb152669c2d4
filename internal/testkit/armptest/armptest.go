// Package armptest runs the whole service inside a test, on real NATS and Postgres.
package armptest

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/workers/transfer"
)

// Service is one replica, and the servers that it uses.
type Service struct {
	NATSURL, DatabaseURL string
	Config               app.Config
	// HTTPURL is where the explorer is, with no slash at its end, if [WithHTTP] has turned it on.
	HTTPURL string
	// Conn is a connection for the test's own use.
	Conn *nats.Conn
	// Stop ends the replica before the test does.
	Stop func()
}

// Start runs a replica until the test ends. Unless configure names a NATS server or a
// database, it gets new ones.
func Start(t testing.TB, configure ...func(*app.Config)) *Service {
	t.Helper()
	config := app.Config{
		Bus: app.Bus{Instance: "am"}, ReplicaID: "r1", OpsAddr: "127.0.0.1:0", EventSchema: avro.SchemaRFC,
		EndpointLifecycle: true, TenantLifecycle: true, CacheBytes: 256 << 20, TransferBytes: transfer.DefaultMaxBytes,
		HistoryRetention: 24 * time.Hour, ClientTimeout: 15 * time.Second,
	}
	for _, change := range configure {
		change(&config)
	}
	if config.Bus.URLs == nil {
		config.Bus.URLs = []string{testkit.NATSURL(t, config.EventStream != "")}
	}
	if config.DatabaseURL == "" {
		config.DatabaseURL = testkit.Database(t)
	}
	var httpURL string
	config.HTTP.Listening = func(addr string) { httpURL = "http://" + addr }

	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	ready, ended := make(chan struct{}), make(chan error, 1)
	go func() { ended <- app.Run(ctx, config, log, func() { close(ready) }) }()
	select {
	case <-ready:
	case err := <-ended:
		cancel()
		t.Fatalf("start the service: %v", err)
	}

	s := &Service{NATSURL: config.Bus.URLs[0], DatabaseURL: config.DatabaseURL, Config: config, HTTPURL: httpURL}
	s.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("stop the service: %v", err)
		}
	})
	t.Cleanup(s.Stop)
	s.Conn = testkit.Connect(t, s.NATSURL)
	return s
}

// WithHTTP turns the REST API and the explorer on. They are open, with acme as the
// default tenant, unless there is the text of a keys file.
func WithHTTP(t testing.TB, keysFile string) func(*app.Config) {
	return func(config *app.Config) {
		config.HTTP.Addr, config.HTTP.Tenant = "127.0.0.1:0", "acme"
		if keysFile == "" {
			return
		}
		var err error
		if config.HTTP.Credentials.Keys, err = auth.ParseKeys([]byte(keysFile)); err != nil {
			t.Fatal(err)
		}
	}
}

// Beside configures another replica of the same instance.
func (s *Service) Beside(replicaID string) func(*app.Config) {
	return func(config *app.Config) {
		*config = s.Config
		config.ReplicaID = replicaID
	}
}

// Client returns a client for a tenant.
func (s *Service) Client(t testing.TB, tenant string) *client.Client {
	t.Helper()
	c, err := client.New(s.Conn, client.Options{Instance: s.Config.Bus.Instance, Tenant: tenant})
	if err != nil {
		t.Fatal(err)
	}
	return c
}
