package cli

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/app"
)

func (p *program) migrateCommand() *cobra.Command {
	var restored bool
	cmd := &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database up to date, or mend it after a restore",
		Long: `Apply the migrations that the database in DATABASE_URL lacks, as 'armp serve' does
when it starts.

Run it with --restored as soon as a database has gone back in time: after a restore
from a backup, or a failover to a standby that was behind. That moves every revision
far ahead, so that no number is used twice, and has every tree published again.
Replicas may keep running, and it is safe to repeat.`,
		Example: `  armp migrate
  armp migrate --restored`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := loadConfigWithDatabase()
			if err != nil {
				return err
			}
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			log := slog.New(slog.NewTextHandler(p.stderr, &slog.HandlerOptions{Level: config.LogLevel}))
			tenants, err := app.Migrate(ctx, config.DatabaseURL, restored, log)
			switch {
			case err != nil:
				return err
			case p.json:
				return p.printJSON(map[string]int{"restoredTenants": tenants})
			case restored:
				return p.printf("Moved the revisions of %s ahead; the replicas will publish every tree again\n", count(tenants, "tenant"))
			}
			return p.printf("The database is up to date\n")
		},
	}
	cmd.Flags().BoolVar(&restored, "restored", false, "skip the revisions that a restore has lost, and publish every tree again")
	return cmd
}
