package testkit

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"
	"go.uber.org/goleak"
)

const (
	postgresImage = "postgres:18"
	dockerTimeout = 30 * time.Second
)

// dockerGoroutines are testcontainers' lines to its reaper and to Docker, which it never closes.
var dockerGoroutines = []goleak.Option{
	goleak.IgnoreAnyFunction("github.com/testcontainers/testcontainers-go.(*Reaper).connect.func1"),
	goleak.IgnoreAnyFunction("net/http.(*persistConn).readLoop"),
	goleak.IgnoreAnyFunction("net/http.(*persistConn).writeLoop"),
}

func containerServer(ctx context.Context) (*postgresServer, error) {
	if err := pingDocker(ctx); err != nil {
		return nil, fmt.Errorf("no answer from Docker: %w", err)
	}
	var args []string
	for name, value := range throwawaySettings {
		args = append(args, "-c", name+"="+value)
	}
	container, err := postgres.Run(ctx, postgresImage,
		postgres.WithPassword(rand.Text()), testcontainers.WithCmdArgs(args...), postgres.BasicWaitStrategies())
	discard := func() error {
		ctx, cancel := context.WithTimeout(context.Background(), dockerTimeout)
		defer cancel()
		return testcontainers.TerminateContainer(container, testcontainers.StopContext(ctx))
	}
	if err != nil {
		return nil, errors.Join(err, discard())
	}
	text, err := container.ConnectionString(ctx, "sslmode=disable")
	if err != nil {
		return nil, errors.Join(err, discard())
	}
	u, err := url.Parse(text)
	if err != nil {
		return nil, errors.Join(err, discard())
	}
	return &postgresServer{url: u, discard: discard, lastingGoroutines: dockerGoroutines}, nil
}

func pingDocker(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, dockerTimeout)
	defer cancel()
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		return err
	}
	defer provider.Close()
	return provider.Health(ctx)
}
