package cli

import (
	"cmp"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/app"
)

func (p *program) serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Run the service on your NATS and Postgres",
		Long: `Migrate the database and answer requests, until SIGINT or SIGTERM. A NATS or Postgres
that is not up yet is waited for. The log is JSON, on standard error.

The main settings, from the environment:

  DATABASE_URL       the Postgres database; required
  NATS_URLS          comma-separated (default nats://127.0.0.1:4222)
  INSTANCE_NAME      the service's name in subjects (default am)
  ARMP_OPS_ADDR      where health and metrics are served (default 127.0.0.1:8080)
  ARMP_HTTP_ADDR     where the REST API and the explorer are served (default nowhere);
                     beyond loopback it needs ARMP_API_KEYS_FILE or ARMP_OIDC_ISSUER
  ARMP_EVENT_SCHEMA  which of Kaa's event schemas to send: rfc (default) or avsc
  ARMP_EVENT_STREAM  a JetStream stream that must store each event (default none)
  ARMP_LOG_LEVEL     debug, info (default), warn or error`,
		Example: `  DATABASE_URL=postgres://armp@localhost/armp armp serve`,
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := app.LoadConfig()
			if err != nil {
				return err
			}
			if config.DatabaseURL == "" {
				return errNoDatabase
			}
			config.HTTP.Tenant = cmp.Or(p.tenantFlag, config.HTTP.Tenant)
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			log := slog.New(slog.NewJSONHandler(p.stderr, &slog.HandlerOptions{Level: config.LogLevel}))
			if err := app.Run(ctx, config, log, nil); err != nil {
				log.Error("cannot serve", "error", err)
				return quietError{err}
			}
			return nil
		},
	}
}
