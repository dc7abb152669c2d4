package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) clientsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "clients",
		Short: "List the clients that have said hello",
		Long: `List the tenant's clients that have said hello and are not lost, with their start and
last contact. Only the owner of a lease needs a hello, so other callers are not listed.`,
		Example: `  armp clients`,
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Clients(cmd.Context())
				if err != nil || p.noteIfNone(len(list), s.scope()+" has no clients") {
					return err
				}
				sortText(p, list, func(a, b relations.ClientStatus) int { return render.CompareNames(a.ID, b.ID) })
				return printList(p, list, "CLIENT\tSTART\tLAST CONTACT", func(c relations.ClientStatus) []any {
					return []any{render.Word(c.ID), timeCell(c.Start), timeCell(c.LastContact)}
				})
			})
		},
	}
}

func (p *program) subscriptionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "subscriptions",
		Short: "List the watches that clients report",
		Long: `List the watches that the tenant's clients report in their pings. A watch is listed only
if its caller has said hello, as 'armp watch --client-id ID' does.`,
		Example: `  armp subscriptions`,
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Subscriptions(cmd.Context())
				if err != nil || p.noteIfNone(len(list), s.scope()+" has no subscriptions") {
					return err
				}
				sortText(p, list, func(a, b relations.Subscription) int {
					return cmp.Or(render.CompareNames(a.ClientID, b.ClientID), render.CompareNames(a.ID, b.ID))
				})
				return printList(p, list, "CLIENT\tSUBSCRIPTION\tQUERY", func(watch relations.Subscription) []any {
					query, _ := wire.Marshal(watch.Query) // It was decoded from JSON.
					return []any{render.Word(watch.ClientID), render.Word(watch.ID), render.JSON(query)}
				})
			})
		},
	}
}
