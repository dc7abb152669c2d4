package cli

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) relationsCommand() *cobra.Command {
	var options client.RelationsOptions
	cmd := &cobra.Command{
		Use:   "relations ENTITY",
		Short: "List an entity's direct relations",
		Long: `List an entity's direct relations, in both directions, with any properties that they
have. The list is whole and shows one revision, however long it is.
--json prints one relation a line.`,
		Example: `  armp relations ROOM/101
  armp relations ROOM/101 --type IS_CONTAINED_BY --json`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			return p.withService(func(s service) error {
				list, err := s.DetailedRelations(cmd.Context(), entity, options)
				if err != nil {
					return err
				}
				if len(list.Relations) == 0 {
					p.noteNoRelations(s, entity, options.Type)
					return nil
				}
				return p.printRelations(list.Relations)
			})
		},
	}
	addTypeFlag(cmd, &options.Type, "list only this `TYPE`, such as CONTAINS or IS_CONTAINED_BY")
	return cmd
}

func (p *program) printRelations(list []relations.DetailedRelation) error {
	header, columns := "RELATION\tENTITY", 2
	if slices.ContainsFunc(list, func(r relations.DetailedRelation) bool { return r.Properties != nil }) {
		header, columns = header+"\tPROPERTIES", 3
	}
	return printList(p, list, header, func(r relations.DetailedRelation) []any {
		return []any{render.Word(r.RelationType), render.Entity(r.Entity()), cmp.Or(render.JSON(r.Properties), "-")}[:columns]
	})
}

// noteNoRelations explains an empty answer, which is no error.
func (p *program) noteNoRelations(s service, entity relations.Entity, relationType string) {
	p.notef("%s has no %s in %s", render.Entity(entity), strings.TrimSpace(relationType+" relations"), s.scope())
}
