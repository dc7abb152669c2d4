package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/armp/armp/test/bench/internal/child"
	"github.com/armp/armp/test/bench/internal/echo"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/indexed"
	"github.com/armp/armp/test/bench/internal/plain"
	"github.com/armp/armp/test/bench/internal/replica"
)

// The benchmark runs itself again as NATS, echo and the services on Postgres, so that each has a process
// as armp does. The arguments are roleCommand, the role's name, and its configuration in JSON.
const (
	roleCommand = "role"
	natsRole    = "nats"
)

// roleConfig is what a role needs to know.
type roleConfig struct {
	NATSAddress string
	Estate      *estate.Estate // For echo.
}

func (b *bench) startRole(ctx context.Context, role string, env ...string) (*child.Process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(roleConfig{NATSAddress: b.natsAddress, Estate: b.estate})
	if err != nil {
		return nil, err
	}
	process, err := child.Command{Name: role, LogDir: b.logDir, Program: self, Args: []string{roleCommand, role, string(text)}, Env: env}.Start()
	if err != nil {
		return nil, err
	}
	b.onClose(process.Stop)
	return process, process.AwaitReady(ctx)
}

func runRole(ctx context.Context, args []string) (err error) {
	var config roleConfig
	if len(args) != 2 || json.Unmarshal([]byte(args[1]), &config) != nil {
		return errors.New("only the benchmark itself starts a role")
	}
	switch role := args[0]; role {
	case natsRole:
		err = serveNATS(config.NATSAddress)
	case echo.Instance:
		err = respondOn(config.NATSAddress, func(conn *nats.Conn) error { return echo.Subscribe(conn, config.Estate) })
	case plain.Instance:
		err = respondOn(config.NATSAddress, func(conn *nats.Conn) error { return plain.Subscribe(ctx, conn, os.Getenv("DATABASE_URL")) })
	case indexed.Role:
		err = respondOn(config.NATSAddress, func(conn *nats.Conn) error {
			return indexed.Subscribe(ctx, conn, os.Getenv("INSTANCE_NAME"), os.Getenv("DATABASE_URL"))
		})
	default:
		err = fmt.Errorf("there is no role %q", role)
	}
	if err != nil {
		return err
	}
	slog.New(slog.NewJSONHandler(os.Stderr, nil)).Info("ready")
	<-ctx.Done()
	return nil
}

func serveNATS(address string) error {
	at, err := netip.ParseAddrPort(address)
	if err != nil {
		return err
	}
	broker, err := server.NewServer(&server.Options{Host: at.Addr().String(), Port: int(at.Port()), NoSigs: true})
	if err != nil {
		return err
	}
	for from, to := range replica.Mappings() {
		if err := broker.GlobalAccount().AddMapping(from, to); err != nil {
			return err
		}
	}
	broker.ConfigureLogger()
	broker.Start()
	if !broker.ReadyForConnections(30 * time.Second) {
		return errors.New("NATS did not start")
	}
	return nil
}

func respondOn(address string, subscribe func(*nats.Conn) error) error {
	conn, err := nats.Connect(address, nats.NoReconnect())
	if err != nil {
		return err
	}
	return errors.Join(subscribe(conn), conn.Flush())
}
