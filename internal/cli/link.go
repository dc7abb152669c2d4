package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) linkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "link SOURCE TYPE TARGET",
		Short: "Add a relation",
		Long: `Add a relation. Its entities need not exist first.

TYPE is CONTAINS, MANAGES, SUPPORTS, CONTROLS or a name of your own, in any letter
case. A passive name, such as IS_CONTAINED_BY or INVERSE_OF_FEEDS, reads the other way.`,
		Example: `  armp link ROOM/101 CONTAINS ENDPOINT/t-7
  armp link ENDPOINT/t-7 is-managed-by ENDPOINT/gateway-1`,
		Args: takes("SOURCE", "TYPE", "TARGET"),
		RunE: func(cmd *cobra.Command, args []string) error {
			link, err := parseLink(args)
			if err != nil {
				return err
			}
			return p.writeOne(cmd.Context(), relations.NewLink(link.Source, link.Type, link.Target), false, outcomes{
				changed:   "Linked " + render.Link(link),
				unchanged: render.Link(link) + " is linked already",
			})
		},
	}
}

func (p *program) unlinkCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "unlink SOURCE TYPE TARGET",
		Short:   "Remove a relation",
		Long:    `Remove a relation. One that is not there is no error.`,
		Example: `  armp unlink ROOM/101 CONTAINS ENDPOINT/t-7`,
		Args:    takes("SOURCE", "TYPE", "TARGET"),
		RunE: func(cmd *cobra.Command, args []string) error {
			link, err := parseLink(args)
			if err != nil {
				return err
			}
			return p.writeOne(cmd.Context(), relations.NewUnlink(link.Source, link.Type, link.Target), false, outcomes{
				changed:   "Unlinked " + render.Link(link),
				unchanged: render.Link(link) + " is not linked",
			})
		},
	}
}

// parseLink reads SOURCE TYPE TARGET, and turns a passive form round.
func parseLink(args []string) (relations.Link, error) {
	source, sourceErr := parseEntity("SOURCE", args[0])
	target, targetErr := parseEntity("TARGET", args[2])
	form, formErr := relations.ParseForm(args[1])
	if formErr != nil {
		formErr = usageError{formErr}
	}
	if form.Direction == relations.Up {
		source, target = target, source
	}
	return relations.Link{Source: source, Type: form.Type, Target: target}, cmp.Or(sourceErr, formErr, targetErr)
}
