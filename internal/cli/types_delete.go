package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

var kinds = []string{string(relations.KindAsset), string(relations.KindRelation), string(relations.KindAlias)}

func (p *program) deleteTypeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete [KIND] NAME",
		Short: "Remove a declaration",
		Long: `Remove a declaration. The records and relations of that type stay. KIND is asset,
relation or alias, and is needed only where a name is declared as several.

A relation type's passive name stays as an alias. Delete that too to free the name, once
no caller uses it: from then on it is a type of its own.`,
		Example: `  armp types delete THERMOMETER
  armp types delete relation FEEDS
  armp types delete alias IS_FED_BY`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 {
				return takes("KIND", "NAME")(cmd, args)
			}
			return takes("NAME")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			var kind string
			if len(args) > 1 {
				kind = strings.ToLower(args[0])
				if !slices.Contains(kinds, kind) {
					return usageErrorf("unknown kind %q: expected one of %s", args[0], strings.Join(kinds, ", "))
				}
			}
			name, err := parseTypeName(args[len(args)-1])
			if err != nil {
				return err
			}
			return p.undeclare(cmd.Context(), relations.Kind(kind), name)
		},
	}
	p.addDryRunFlag(cmd)
	return cmd
}

func (p *program) undeclare(ctx context.Context, kind relations.Kind, name string) error {
	absent := render.Declared(declarationOf(kind, name))
	if kind == "" {
		absent = name
		err := p.withService(func(s service) error {
			declared, err := s.Types(ctx, client.TypesOptions{})
			if err == nil {
				kind, err = kindOf(name, declared)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	d := declarationOf(kind, name)
	return p.writeOne(ctx, relations.NewUndeclare(d), resultMessages{
		changed:   "Deleted " + render.Declared(d),
		unchanged: absent + " is not declared",
	})
}

// kindOf finds what a name is declared as. For one that is not, it returns the kind whose removal gets the right answer.
func kindOf(name string, declared []relations.Declaration) (relations.Kind, error) {
	var found []string
	otherwise := relations.KindAsset // Any name may be one, so nothing changes.
	for _, d := range declared {
		if d.Name() == name {
			found = append(found, string(d.Kind()))
		}
		if d.Passive == name {
			otherwise = relations.KindAlias // The refusal says whose passive name it is.
		}
	}
	switch len(found) {
	case 0:
		return otherwise, nil
	case 1:
		return relations.Kind(found[0]), nil
	}
	return "", relations.Errorf(relations.ErrConflict, "%s has several declarations\nPut its kind before it: %s", name, strings.Join(found, " or "))
}

func declarationOf(kind relations.Kind, name string) relations.Declaration {
	switch kind {
	case relations.KindAsset:
		return relations.Declaration{AssetType: name}
	case relations.KindAlias:
		return relations.Declaration{Alias: name}
	case relations.KindRelation:
	}
	return relations.Declaration{RelationType: name}
}
