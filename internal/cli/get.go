package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) getCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "get ENTITY",
		Short: "Show an entity's record",
		Long: `Show an entity's record: its properties, asset type, generation and the revision
that last changed it. An entity with neither a record nor a relation is an error.`,
		Example: `  armp get ENDPOINT/t-7
  armp get ENDPOINT/t-7 --json | jq .properties.battery`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			return p.withService(func(s service) error {
				record, err := s.Get(cmd.Context(), entity, client.GetOptions{})
				switch {
				case errors.Is(err, relations.ErrNotFound) && !errors.Is(err, relations.ErrUnknownOperation):
					return fmt.Errorf("%w in %s", err, s.scope())
				case err != nil:
					return err
				case p.json:
					return p.printJSON(record)
				}
				return p.printf("%s", render.Record(record))
			})
		},
	}
}
