package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/devstack"
)

const devHTTPAddr = "127.0.0.1:8081"

type devFlags struct {
	demo     bool
	dataDir  string
	natsPort uint16
}

func (p *program) devCommand() *cobra.Command {
	var flags devFlags
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run the service on a local NATS and Postgres of its own",
		Long: `Start NATS and Postgres on loopback, and serve on them until Ctrl-C. Data lasts from
one run to the next. With DATABASE_URL set, that database is used instead.

The explorer and the REST API are at http://` + devHTTPAddr + `, or on a free port if that
one is taken. INSTANCE_NAME and the ARMP_ settings work as in 'armp serve'.`,
		Example: `  armp dev --demo
  armp dev --data-dir /tmp/armp --nats-port 4333`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			return p.runDev(ctx, flags)
		},
	}
	defaultDir, _ := devstack.DefaultDataDir() // If there is none, devstack.Start says why.
	cmd.Flags().BoolVar(&flags.demo, "demo", false, "load a small estate, if the tenant has never been written to")
	cmd.Flags().StringVar(&flags.dataDir, "data-dir", defaultDir, "keep the data in `DIR`")
	cmd.Flags().Uint16Var(&flags.natsPort, "nats-port", nats.DefaultPort, "NATS listens on port `N`; 0 picks a free one")
	_ = cmd.MarkFlagDirname("data-dir") // It fails only for a flag that does not exist.
	return cmd
}

func (p *program) runDev(ctx context.Context, flags devFlags) (err error) {
	config, configErr := app.LoadConfig()
	tenant, tenantErr := p.tenant()
	if err := errors.Join(configErr, tenantErr); err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(p.stderr, &slog.HandlerOptions{Level: config.LogLevel, ReplaceAttr: timeOfDay}))

	stack, err := devstack.Start(ctx, devstack.Options{
		DataDir: flags.dataDir, NATSPort: int(flags.natsPort), DatabaseURL: config.DatabaseURL, Log: log,
	})
	if err != nil {
		return ignoreInterrupt(ctx, err)
	}
	defer func() { err = errors.Join(err, stack.Close()) }()

	endpoints := devEndpoints{NATSURL: stack.NATSURL, Instance: config.Bus.Instance}
	if config.DatabaseURL == "" {
		endpoints.DataDir = stack.DataDir
	}
	config.Bus = app.Bus{Instance: config.Bus.Instance, URLs: []string{stack.NATSURL}}
	config.DatabaseURL = stack.DatabaseURL
	if config.OpsAddr, err = chooseAddr("ARMP_OPS_ADDR", config.OpsAddr); err != nil {
		return err
	}
	if config.HTTP.Addr, err = chooseAddr("ARMP_HTTP_ADDR", cmp.Or(config.HTTP.Addr, devHTTPAddr)); err != nil {
		return err
	}
	config.HTTP.Tenant = tenant
	config.HTTP.Listening = func(addr string) { endpoints.HTTPAddr = addr }
	endpoints.OpsAddr = config.OpsAddr

	ready := make(chan struct{})
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return stack.Wait(running) })
	group.Go(func() error { return app.Run(running, config, log, func() { close(ready) }) })
	group.Go(func() error {
		select {
		case <-running.Done():
			return nil
		case <-ready:
		}
		err := p.withServiceOn(config.Bus, func(s service) error { return p.welcome(running, s, endpoints, flags.demo) })
		return ignoreInterrupt(running, err)
	})
	return group.Wait()
}

// chooseAddr returns an address that was free a moment ago. Many programs want
// port 8080, so only an address that the user chose is worth failing for.
func chooseAddr(variable, wanted string) (string, error) {
	listener, err := net.Listen("tcp", wanted)
	if err != nil && os.Getenv(variable) != "" {
		return "", fmt.Errorf("cannot use %s %s: %w; choose another, or unset it", variable, wanted, cmp.Or(errors.Unwrap(err), err))
	}
	if err != nil {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return "", fmt.Errorf("find a free port for %s: %w", variable, err)
		}
	}
	return listener.Addr().String(), listener.Close()
}

// timeOfDay leaves the date out of a log that is read as it is written.
func timeOfDay(groups []string, attr slog.Attr) slog.Attr {
	if len(groups) == 0 && attr.Key == slog.TimeKey && attr.Value.Kind() == slog.KindTime {
		attr.Value = slog.StringValue(attr.Value.Time().Format(clockLayout))
	}
	return attr
}
