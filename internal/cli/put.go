package cli

import (
	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) putCommand() *cobra.Command {
	var merge bool
	change := relations.Change{Op: relations.OpPut}
	cmd := &cobra.Command{
		Use:   "put ENTITY JSON",
		Short: "Write an entity's record",
		Long: `Replace an entity's record: its properties and its asset type. JSON is an object of
up to 64 KiB, or - for standard input. The entity need not exist first.

With --merge, JSON is a patch (RFC 7396): null removes a property, and whatever the
patch leaves out is kept, as is the asset type.`,
		Example: `  armp put ENDPOINT/t-7 '{"battery":17,"tags":["roof"]}' --asset-type THERMOMETER
  armp put ENDPOINT/t-7 '{"battery":16,"tags":null}' --merge
  armp put ENDPOINT/t-7 - --if-record-revision 40 < t-7.json`,
		Args: takes("ENTITY", "JSON"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			change.EntityType, change.EntityID = entity.Type, entity.ID
			if change.Properties, err = p.objectArgument(args[1]); err != nil {
				return err
			}
			verb := "Wrote"
			if merge {
				change.Op, verb = relations.OpMerge, "Merged into"
			}
			return p.writeOne(cmd.Context(), change, resultMessages{
				changed:   verb + " the record of " + render.Entity(entity),
				unchanged: "the record of " + render.Entity(entity) + " says that already",
			})
		},
	}
	cmd.Flags().BoolVar(&merge, "merge", false, "change only what JSON names")
	addTextFlag(cmd, "asset-type", &change.AssetType, "the record's asset `TYPE`, whose schema it must satisfy if there is one")
	addRecordConditions(cmd, &change)
	p.addDryRunFlag(cmd)
	return cmd
}

func (p *program) clearCommand() *cobra.Command {
	change := relations.Change{Op: relations.OpClear}
	cmd := &cobra.Command{
		Use:     "clear ENTITY",
		Short:   "Remove an entity's record",
		Long:    `Remove an entity's record, generation included, and leave its relations.`,
		Example: `  armp clear ENDPOINT/t-7`,
		Args:    takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			change.EntityType, change.EntityID = entity.Type, entity.ID
			return p.writeOne(cmd.Context(), change, resultMessages{
				changed:   "Cleared the record of " + render.Entity(entity),
				unchanged: render.Entity(entity) + " has no record",
			})
		},
	}
	addRecordConditions(cmd, &change)
	p.addDryRunFlag(cmd)
	return cmd
}

func addRecordConditions(cmd *cobra.Command, change *relations.Change) {
	addCounterFlag(cmd, "generation", &change.Generation, "this is generation `N`; refuse if the record is past it")
	addIfRecordRevisionFlag(cmd, &change.IfRecordRevision)
}
