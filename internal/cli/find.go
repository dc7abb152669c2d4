package cli

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) findCommand() *cobra.Command {
	var query relations.Query
	var options client.FindOptions
	cmd := &cobra.Command{
		Use:        "find [PATTERN...]",
		SuggestFor: []string{"search", "list", "query"},
		Short:      "List entities by their names, properties and places",
		Long: `List the entities that are selected, by type and ID. The list is whole and shows one
revision, however long it is. --json prints one entity a line.

` + queryHelp,
		Example: `  armp find --in BUILDING/hq --filter '(battery<20)'
  armp find 'ROOM/*' --above ENDPOINT/t-7 --via CONTAINS
  armp find --from ENDPOINT/t-7 --path 'IS_CONTAINED_BY+,IS_MANAGED_BY'
  armp find --text boiler --at 41
  armp find --roots --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := finishQuery(&query, args); err != nil {
				return err
			}
			return p.withService(func(s service) error {
				out := newStream(p.stdout)
				return cmp.Or(explainFilter(p.find(cmd.Context(), s, query, options, out)), out.flush())
			})
		},
	}
	addQueryFlags(cmd, &query)
	addAtFlag(cmd, &options.At)
	return cmd
}

func (p *program) find(ctx context.Context, s service, query relations.Query, options client.FindOptions, out *stream) error {
	header := "ENTITY\tASSET TYPE\tPROPERTIES\n"
	if startOf(query) != nil {
		header = "ENTITY\tDISTANCE\tASSET TYPE\tPROPERTIES\n"
	}
	found := false
	for match, err := range s.Find(ctx, query, options) {
		switch {
		case err != nil:
		case p.json:
			err = out.printJSON(match)
		default:
			err = out.println(header + matchRow(match.Match))
		}
		if err != nil {
			return err
		}
		found, header = true, ""
	}
	if !found && !p.noteAbsentStart(ctx, s, query, options.At) {
		p.notef("nothing matches in %s", s.scopeAt(options.At))
	}
	return nil
}

func matchRow(match relations.Match) string {
	row := render.Entity(match.Entity) + "\t"
	if match.Distance != nil {
		row += strconv.Itoa(*match.Distance) + "\t"
	}
	return row + cmp.Or(render.Visible(match.AssetType), "-") + "\t" + cmp.Or(render.JSON(match.Properties), "-") + leaseSuffix(match.Lease)
}

// leaseSuffix ends a line about a record. It is no column, since a stream's header comes before any lease is seen.
func leaseSuffix(lease relations.Lease) string {
	if lease.Owner == "" {
		return ""
	}
	return "  (" + render.Lease(lease) + ")"
}
