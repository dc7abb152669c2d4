package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"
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
  armp types asset THERMOMETER --extends SENSOR
  armp types relation FEEDS --passive IS_FED_BY --acyclic
  armp types delete FEEDS`,
		Args: refuseUnknownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Types(cmd.Context(), options)
				if err != nil || p.noteIfNone(len(list), s.scopeAt(options.At)+" has declared no types") {
					return err
				}
				sortText(p, list, func(a, b relations.Declaration) int {
					return cmp.Or(cmp.Compare(a.Kind(), b.Kind()), render.CompareNames(a.Name(), b.Name()))
				})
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

func (p *program) declare(ctx context.Context, d relations.Declaration) error {
	return p.writeOne(ctx, relations.NewDeclare(d), resultMessages{
		changed:   "Declared " + render.Declared(d),
		unchanged: render.Declared(d) + " is declared so already",
	})
}

// amend declares what edit makes of the declaration with d's kind and name, or d itself if there is none.
func (p *program) amend(ctx context.Context, d relations.Declaration, edit func(old *relations.Declaration)) error {
	if err := checkChange(relations.NewDeclare(d)); err != nil {
		return err
	}
	err := p.withService(func(s service) error {
		declared, err := s.Types(ctx, client.TypesOptions{Kind: d.Kind()})
		if i := slices.IndexFunc(declared, func(old relations.Declaration) bool { return old.Name() == d.Name() }); i >= 0 {
			edit(&declared[i])
			d = declared[i]
		}
		return err
	})
	if err != nil {
		return err
	}
	return p.declare(ctx, d)
}

// emptyList gives a list flag the value that removes it, if its opposite was given.
func emptyList[T any](list *[]T, remove bool, flag string) error {
	switch {
	case remove && *list != nil:
		return usageErrorf("give only one of --%s and --no-%[1]s", flag)
	case remove:
		*list = []T{}
	}
	return nil
}

// parseType is [parseTypeName] for the value of a flag.
func parseType(text string) (string, error) {
	name, err := parseTypeName(text)
	if err != nil {
		return "", errors.New("a type is 1 to 64 ASCII letters, digits, underscores, hyphens and spaces")
	}
	return name, nil
}

// parseTypeName folds a name of any kind, since all follow the rules of an entity type.
func parseTypeName(text string) (string, error) {
	entity, err := relations.Entity{Type: text, ID: "any"}.Normalize()
	if err != nil {
		return "", usageErrorf("NAME is %.80q, but must be 1 to 64 ASCII letters, digits, underscores, hyphens and spaces", text)
	}
	return entity.Type, nil
}
