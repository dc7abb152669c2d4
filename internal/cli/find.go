package cli

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

func (p *program) findCommand() *cobra.Command {
	var query relations.Query
	var options client.FindOptions
	var limit int
	cmd := &cobra.Command{
		Use:        "find [PATTERN...]",
		SuggestFor: []string{"search", "list"},
		Short:      "List entities by their names, properties and places",
		Long: `List the entities that are selected, by type and ID. The list shows one revision, and is
whole unless --limit cuts it. --json prints one entity a line.

Text has A2 before A10. --json is in byte order, and so is a text of over 100,000 lines.
If over 1,000 entities match, --limit keeps the first in byte order, and reads no further.

` + queryHelp,
		Example: `  armp find --in BUILDING/hq --filter '(battery<20)'
  armp find 'ROOM/*' --above ENDPOINT/t-7 --via CONTAINS
  armp find --from ENDPOINT/t-7 --path 'IS_CONTAINED_BY+,IS_MANAGED_BY'
  armp find --text boiler --at 41
  armp find --roots --limit 20 --json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := finishQuery(&query, args); err != nil {
				return err
			}
			return p.withService(func(s service) error {
				out := newStream(p.stdout)
				return cmp.Or(explainFilter(p.find(cmd.Context(), s, query, options, limit, out)), out.flush())
			})
		},
	}
	addQueryFlags(cmd, &query)
	addAtFlag(cmd, &options.At)
	addCountFlag(cmd, "limit", &limit, "list at most `N` entities")
	return cmd
}

// minReadForText is how many matches are read for a small --limit, so that a short list can be sorted before it is cut.
const minReadForText = 1000

// find prints up to limit matches, or all of them if that is 0.
func (p *program) find(ctx context.Context, s service, query relations.Query, options client.FindOptions, limit int, out *stream) error {
	lines := newSortedLines(p, out, render.CompareEntities)
	lines.header = "ENTITY\tASSET TYPE\tPROPERTIES"
	if startOf(query) != nil {
		lines.header = "ENTITY\tDISTANCE\tASSET TYPE\tPROPERTIES"
	}
	limit = cmp.Or(limit, math.MaxInt)
	toRead := limit
	if !p.json {
		toRead = max(limit, minReadForText)
	}
	if toRead < math.MaxInt {
		options.Limit = toRead + 1 // One more tells whether the list goes on.
	}

	found := 0
	for match, err := range s.Find(ctx, query, options) {
		found++
		switch {
		case err != nil:
		case found > toRead:
			lines.truncate(limit)
		case p.json:
			err = out.printJSON(match)
		default:
			err = lines.add(match.Entity, matchRow(match.Match))
		}
		if err != nil {
			return err
		}
	}
	if err := lines.flushFirst(limit); err != nil {
		return err
	}

	switch {
	case found > toRead && !p.json:
		p.notef("more entities match than --limit lets through; these are the first %d in byte order", limit)
	case found > limit:
		p.notef("more entities match than --limit lets through")
	case found == 0 && !p.noteAbsentStart(ctx, s, query, options.At):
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
