package cli

import (
	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
)

func (p *program) getCommand() *cobra.Command {
	var options client.GetOptions
	cmd := &cobra.Command{
		Use:   "get ENTITY",
		Short: "Show an entity's record",
		Long: `Show an entity's record: its properties, asset type, generation, lease and the revision
that last changed it. An entity with neither a record nor a relation is an error,
which says what it is now called if it has been renamed.`,
		Example: `  armp get ENDPOINT/t-7
  armp get ENDPOINT/t-7 --at 2026-03-01T09:30:00Z
  armp get ENDPOINT/t-7 --json | jq .properties.battery`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			return p.withService(func(s service) error {
				record, err := s.Get(cmd.Context(), entity, options)
				switch {
				case err != nil:
					return explainAbsence(err, s.scopeAt(options.At))
				case p.json:
					return p.printJSON(record)
				}
				return p.printf("%s", render.Record(record))
			})
		},
	}
	addAtFlag(cmd, &options.At)
	return cmd
}
