package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) servicesCommand() *cobra.Command {
	var options client.ServicesOptions
	cmd := &cobra.Command{
		Use:   "services",
		Short: "List the services that have been announced",
		Long: `List each leased SERVICE whose record has an address and a list of interfaces.
An expression must match from the start of the text. End it with $ to match all of it.`,
		Example: `  armp services
  armp services --service bill --interface 'invoices$'`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Services(cmd.Context(), options)
				if err != nil || p.noteIfNone(len(list), "no service matches in "+s.scope()) {
					return err
				}
				sortText(p, list, func(a, b relations.Service) int { return render.CompareNames(a.Name, b.Name) })
				return printList(p, list, "SERVICE\tADDRESS\tINTERFACES\tORPHAN SINCE", serviceCells)
			})
		},
	}
	addRegexFlag(cmd, "service", &options.Service, "keep those whose name matches `REGEX`")
	addRegexFlag(cmd, "interface", &options.Interface, "keep those with an interface that matches `REGEX`")
	return cmd
}

func serviceCells(found relations.Service) []any {
	interfaces := make([]string, len(found.Interfaces))
	for i, name := range found.Interfaces {
		interfaces[i] = render.Word(name)
	}
	return []any{render.Word(found.Name), render.Word(found.Address), cmp.Or(strings.Join(interfaces, " "), "-"), timeCell(found.OrphanSince)}
}

func (p *program) locateCommand() *cobra.Command {
	var options client.LocateOptions
	cmd := &cobra.Command{
		Use:   "locate INTERFACE",
		Short: "Print the address of a service that has an interface",
		Long: `Print the address of one service that has exactly that interface. It is an orphan, with
a warning, only if all such services are. If there is none, it fails.`,
		Example: `  armp locate invoices
  armp locate invoices --service billing --json`,
		Args: takes("INTERFACE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "" {
				return usageErrorf("INTERFACE is empty")
			}
			if err := cmp.Or(checkUTF8("INTERFACE", args[0]), checkUTF8("--service", options.Service)); err != nil {
				return err
			}
			return p.withService(func(s service) error {
				found, err := s.Locate(cmd.Context(), args[0], options)
				if err != nil {
					return explainAbsence(err, s.scope())
				}
				if !found.OrphanSince.IsZero() {
					p.notef("warning: service %s has been an orphan since %s, and may be gone", render.Word(found.Name), timeCell(found.OrphanSince))
				}
				if p.json {
					return p.printJSON(found)
				}
				return p.printf("%s\n", render.Visible(found.Address))
			})
		},
	}
	addTextFlag(cmd, "service", &options.Service, "take only the service with exactly this `NAME`")
	return cmd
}
