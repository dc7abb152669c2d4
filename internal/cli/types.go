package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) typesCommand() *cobra.Command {
	var options client.TypesOptions
	cmd := &cobra.Command{
		Use:   "types",
		Short: "List the declared types, or declare one",
		Long: `List the tenant's declarations. A type needs none to be used: a declaration only adds
rules to it. Long texts are cut, but not with --json.`,
		Example: `  armp types
  armp types asset THERMOMETER --schema thermometer.json
  armp types relation FEEDS --passive IS_FED_BY --acyclic
  armp types delete FEEDS`,
		Args: refuseUnknownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Types(cmd.Context(), options)
				if err != nil || p.noteIfNone(len(list), s.scopeAt(options.At)+" has declared no types") {
					return err
				}
				return printList(p, list, "KIND\tNAME\tRULES", func(d relations.Declaration) []any {
					return []any{d.Kind(), render.Word(d.Name()), cmp.Or(strings.Join(render.Rules(d), ", "), "-")}
				})
			})
		},
	}
	addAtFlag(cmd, &options.At)
	cmd.AddCommand(p.assetTypeCommand(), p.relationTypeCommand(), p.deleteTypeCommand())
	return cmd
}

func (p *program) relationTypeCommand() *cobra.Command {
	var d relations.Declaration
	cmd := &cobra.Command{
		Use:   "relation NAME",
		Short: "Declare a relation type's passive name and rules",
		Long: `Declare a relation type. This replaces any earlier declaration whole, so repeat the flags
that should stay. It is refused if existing relations break it.

INVERSE_OF_NAME and earlier passive names stay as aliases, so that no old caller writes a
relation backwards.`,
		Example: `  armp types relation FEEDS --passive IS_FED_BY --acyclic
  armp types relation CONTAINS --single-source`,
		Args: takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if d.RelationType, err = parseTypeName(args[0]); err != nil {
				return err
			}
			return p.declare(cmd.Context(), d)
		},
	}
	addTextFlag(cmd, "passive", &d.Passive, "the `NAME` that it has when read from its target")
	cmd.Flags().BoolVar(&d.Acyclic, "acyclic", false, "refuse a loop of this type")
	cmd.Flags().BoolVar(&d.SingleSource, "single-source", false, "give a target at most one source of this type")
	p.addDryRunFlag(cmd)
	return cmd
}

func (p *program) declare(ctx context.Context, d relations.Declaration) error {
	return p.writeOne(ctx, relations.NewDeclare(d), resultMessages{
		changed:   "Declared " + render.Declared(d),
		unchanged: render.Declared(d) + " is declared so already",
	})
}

// parseTypeName folds a name of any kind, since all follow the rules of an entity type.
func parseTypeName(text string) (string, error) {
	entity, err := relations.Entity{Type: text, ID: "any"}.Normalize()
	if err != nil {
		return "", usageErrorf("NAME is %.80q, but must be 1 to 64 ASCII letters, digits, underscores, hyphens and spaces", text)
	}
	return entity.Type, nil
}
