package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/relations"
)

const defaultTimeout = 30 * time.Second

func (p *program) rootCommand() *cobra.Command {
	var showVersion bool
	root := &cobra.Command{
		Use:   "armp",
		Short: "Keep the relations between assets, and serve them over NATS",
		Long: `armp keeps the relations between assets in Postgres, and serves them over NATS
in Kaa's Asset and Relation Management Protocol.

An entity is written TYPE/ID, as in ROOM/101. Commands find the service through
NATS_URLS (default nats://127.0.0.1:4222) and INSTANCE_NAME (default am).`,
		Example: `  armp dev --demo
  armp tree BUILDING/hq
  armp find --in BUILDING/hq --filter '(battery<20)'`,
		Args: refuseUnknownCommand,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return cmp.Or(refuseRepeatedFlags(cmd), refuseMissingFlags(cmd))
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if showVersion {
				return p.printVersion()
			}
			return cmd.Help()
		},
		SilenceErrors: true, // Run reports them.
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	root.Flags().BoolVar(&showVersion, "version", false, "print the version")
	p.addGlobalFlags(root)

	addGroup(root, "Run the service:", p.serveCommand(), p.devCommand(), p.migrateCommand())
	addGroup(root, "Read:", p.treeCommand(), p.relationsCommand(), p.getCommand(), p.findCommand(), p.queryCommand(), p.watchCommand(), p.eventsCommand())
	addGroup(root, "Write:", p.linkCommand(), p.unlinkCommand(), p.moveCommand(), p.renameCommand(), p.putCommand(), p.clearCommand(), p.deleteCommand(),
		p.applyCommand(), p.typesCommand())
	addGroup(root, "History:", p.historyCommand(), p.diffCommand(), p.revertCommand())
	addGroup(root, "Leases and discovery:", p.announceCommand(), p.clientsCommand(), p.subscriptionsCommand(), p.servicesCommand(), p.locateCommand())
	addGroup(root, "Files:", p.importCommand(), p.exportCommand(), p.datasetsCommand(), p.jobsCommand())
	addGroup(root, "Operate:", p.statusCommand(), p.tenantsCommand())
	root.AddCommand(p.versionCommand(), p.completionCommand())
	root.SetHelpCommand(helpCommand())
	recordFlagValues(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

func refuseUnknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	cmd.SuggestionsMinimumDistance = 2
	if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
		return usageErrorf("unknown command %q; did you mean %s?", args[0], strings.Join(similar, " or "))
	}
	return usageErrorf("unknown command %q", args[0])
}

func (p *program) addGlobalFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.BoolVar(&p.json, "json", false, "print JSON alone on standard output, and a failure's code on standard error")
	// An empty --tenant is refused: an unset shell variable must not send a write to the default.
	flags.Func("tenant", "the tenant's `ID` (default $ARMP_TENANT, or else \""+app.DefaultTenant+"\")", func(id string) error {
		p.tenantFlag = id
		return relations.CheckTenantID(id)
	})
	p.timeout = defaultTimeout
	flags.Func("timeout", fmt.Sprintf("wait this `DURATION` for each answer (default %v)", defaultTimeout), func(text string) (err error) {
		p.timeout, err = time.ParseDuration(text)
		if err != nil || p.timeout <= 0 {
			return errors.New("expected a positive duration, such as 5s or 2m")
		}
		return nil
	})
}

func (p *program) tenant() (string, error) {
	tenant := cmp.Or(p.tenantFlag, os.Getenv("ARMP_TENANT"), app.DefaultTenant)
	if err := relations.CheckTenantID(tenant); err != nil {
		return "", fmt.Errorf("ARMP_TENANT: %w", err)
	}
	return tenant, nil
}
