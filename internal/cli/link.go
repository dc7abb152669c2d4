package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) linkCommand() *cobra.Command {
	var properties string
	cmd := &cobra.Command{
		Use:   "link SOURCE TYPE TARGET",
		Short: "Add a relation",
		Long: `Add a relation. Its entities need not exist first.

TYPE is CONTAINS, MANAGES, SUPPORTS, CONTROLS or a name of your own, in any letter
case. A passive name, such as IS_CONTAINED_BY or INVERSE_OF_FEEDS, reads the other way.

--properties replaces the relation's properties, and {} removes them. Without it, they stay.`,
		Example: `  armp link ROOM/101 CONTAINS ENDPOINT/t-7
  armp link ENDPOINT/t-7 is-managed-by ENDPOINT/gateway-1
  armp link RACK/a SUPPORTS ENDPOINT/gateway-1 --properties '{"slot":4}'`,
		Args: takes("SOURCE", "TYPE", "TARGET"),
		RunE: func(cmd *cobra.Command, args []string) error {
			link, err := parseLink(args)
			if err != nil {
				return err
			}
			change := relations.NewLink(link.Source, link.Type, link.Target)
			if change.Properties, err = p.objectArgument(properties); err != nil {
				return err
			}
			return p.writeOne(cmd.Context(), change, resultMessages{
				changed:   "Linked " + describeLink(link),
				unchanged: describeLink(link) + " is linked already",
			})
		},
	}
	addTextFlag(cmd, "properties", &properties, "the relation's properties, as a `JSON` object; - is standard input")
	p.addDryRunFlag(cmd)
	return cmd
}

func (p *program) unlinkCommand() *cobra.Command {
	cmd := &cobra.Command{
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
			return p.writeOne(cmd.Context(), relations.NewUnlink(link.Source, link.Type, link.Target), resultMessages{
				changed:   "Unlinked " + describeLink(link),
				unchanged: describeLink(link) + " is not linked",
			})
		},
	}
	p.addDryRunFlag(cmd)
	return cmd
}

// parseLink reads SOURCE TYPE TARGET. It keeps the type's form, which only the tenant's declarations can settle.
func parseLink(args []string) (relations.Link, error) {
	source, sourceErr := parseEntity("SOURCE", args[0])
	target, targetErr := parseEntity("TARGET", args[2])
	_, formErr := relations.ParseForm(args[1])
	if formErr != nil {
		formErr = usageError{formErr}
	}
	return relations.Link{Source: source, Type: args[1], Target: target}, cmp.Or(sourceErr, formErr, targetErr)
}

// describeLink shows a link from parseLink, turned round if its type is passive in every tenant.
func describeLink(link relations.Link) string {
	form, _ := relations.ParseForm(link.Type)
	link.Type = form.Type
	if form.Direction == relations.Up {
		link.Source, link.Target = link.Target, link.Source
	}
	return render.Link(link)
}
