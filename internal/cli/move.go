package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) moveCommand() *cobra.Command {
	var to *relations.Entity
	var from relations.Entity
	var relationType string
	var ifRecordRevision *int64
	cmd := &cobra.Command{
		Use:   "move ENTITY --to PARENT",
		Short: "Give an entity another container",
		Long: `Replace an entity's container in one step, so that no reader sees it in both
places or in neither. What is below it goes along. An entity with no container
gains one; with several, --from says which to replace. Naming an entity that does
not exist makes it, with a warning.`,
		Example: `  armp move ENDPOINT/t-7 --to ROOM/102
  armp move ROOM/101 --to FLOOR/2 --from FLOOR
  armp move ENDPOINT/t-7 --to ENDPOINT/gateway-2 --type MANAGES`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			change := relations.NewMove(entity, *to)
			change.RelationType, change.FromType, change.FromID = relationType, from.Type, from.ID
			change.IfRecordRevision = ifRecordRevision

			err = p.writeOne(cmd.Context(), change, resultMessages{
				changed:   "Moved " + render.Entity(entity) + " to " + render.Entity(*to),
				unchanged: render.Entity(entity) + " is under " + render.Entity(*to) + " already",
				expected:  []relations.Entity{entity, *to},
			})
			if errors.Is(err, relations.ErrSeveralSources) {
				return fmt.Errorf("%w\nAdd --from TYPE/ID, or --from TYPE if the types differ", err)
			}
			return err
		},
	}
	addEntityFlag(cmd, "to", &to, "the new `PARENT`, as TYPE/ID")
	requireFlag(cmd, "to")
	cmd.Flags().Func("from", "the `OLD` parent, as TYPE/ID or TYPE alone", func(text string) (err error) {
		from, err = parseEntityOrType(text)
		return err
	})
	addTypeFlag(cmd, &relationType, "the `TYPE` of the relation to replace (default CONTAINS)")
	addIfRecordRevisionFlag(cmd, &ifRecordRevision)
	p.addDryRunFlag(cmd)
	return cmd
}

// parseEntityOrType leaves the ID empty if text is a type alone.
func parseEntityOrType(text string) (relations.Entity, error) {
	if strings.Contains(text, "/") {
		return relations.ParseEntity(text)
	}
	entity, err := relations.Entity{Type: text, ID: "any"}.Normalize()
	return relations.Entity{Type: entity.Type}, err
}
