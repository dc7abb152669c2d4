package cli

import (
	"errors"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/app"
)

var errNoDatabase = errors.New("DATABASE_URL is not set\nSet it or KAA_POSTGRESQL_HOST, or try 'armp dev', which brings its own database")

func (p *program) migrateCommand() *cobra.Command {
	var restored bool
	cmd := &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database up to date, or repair it after a restore",
		Long: `Apply the migrations that the database in DATABASE_URL lacks, as 'armp serve' does
when it starts. Where the service's role may not change the schema, run this as the
database's owner before each new release starts. It needs no NATS.

Run it with --restored as soon as a database has gone back in time: after a restore
from a backup, or a failover to a standby that was behind. That moves every revision
far ahead, so that no number is used twice, and has every tree published again.
Replicas may keep running, and it is safe to repeat.`,
		Example: `  armp migrate
  armp migrate --restored`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if p.tenantFlag != "" {
				return usageErrorf("migrate acts on every tenant, so it takes no --tenant")
			}
			databaseURL, err := app.LoadDatabaseURL()
			if err != nil {
				return err
			}
			if databaseURL == "" {
				return errNoDatabase
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			tenants, err := app.Migrate(ctx, databaseURL, restored, slog.New(slog.NewTextHandler(p.stderr, nil)))
			switch {
			case err != nil:
				return err
			case p.json:
				return p.printJSON(struct {
					RestoredTenants int `json:"restoredTenants"`
				}{tenants})
			case restored:
				return p.printf("Moved the revisions of %s ahead; the replicas will publish every tree again.\n", count(tenants, "tenant"))
			}
			return p.printf("The database is up to date.\n")
		},
	}
	cmd.Flags().BoolVar(&restored, "restored", false, "skip the revisions that a restore has lost, and publish every tree again")
	return cmd
}
