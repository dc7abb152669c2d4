package cli

import (
	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) deleteCommand() *cobra.Command {
	var cascade bool
	var ifRecordRevision *int64
	cmd := &cobra.Command{
		Use:        "delete ENTITY",
		SuggestFor: []string{"remove"},
		Short:      "Remove an entity: its relations and its record",
		Long: `Remove an entity's record and all of its relations, in both directions.

--cascade also deletes each entity whose containers have all been deleted, however
deep. A room that is also in a zone outlives its floor.`,
		Example: `  armp delete ENDPOINT/t-7
  armp delete FLOOR/1 --cascade --dry-run`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			change := relations.NewDelete(entity)
			change.Cascade, change.IfRecordRevision = cascade, ifRecordRevision
			return p.writeOne(cmd.Context(), change, resultMessages{
				changed:   "Deleted " + render.Entity(entity),
				unchanged: render.Entity(entity) + " has no relations and no record",
			})
		},
	}
	cmd.Flags().BoolVar(&cascade, "cascade", false, "also delete what is left with no container")
	addIfRecordRevisionFlag(cmd, &ifRecordRevision)
	p.addDryRunFlag(cmd)
	return cmd
}
