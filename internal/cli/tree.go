package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

const (
	formatText    = "text"
	formatJSON    = "json"
	formatDOT     = "dot"
	formatMermaid = "mermaid"
)

var treeFormats = []string{formatText, formatJSON, formatDOT, formatMermaid}

func (p *program) treeCommand() *cobra.Command {
	var options client.TreeOptions
	var format string
	cmd := &cobra.Command{
		Use:   "tree ENTITY",
		Short: "Show everything above and below an entity",
		Long: `Show everything above and below an entity. As text, each way down to it is a path,
and what is below it is a tree. A relation is CONTAINS unless it is named.

  (repeated)  the entity's relations are shown at another of its places
  (cut)       the entity's relations were left out

--json prints the tree exactly as the service sent it.`,
		Example: `  armp tree ROOM/101
  armp tree BUILDING/hq --depth 2
  armp tree ENDPOINT/t-7 --at 2026-03-01T09:30:00Z
  armp tree BUILDING/hq --format dot | dot -Tsvg > hq.svg`,
		Args: takes("ENTITY"),
		RunE: func(cmd *cobra.Command, args []string) error {
			entity, err := parseEntity("ENTITY", args[0])
			if err != nil {
				return err
			}
			if p.json {
				format = cmp.Or(format, formatJSON)
				if format != formatJSON {
					return usageErrorf("--json and --format %s cannot go together", format)
				}
			}
			return p.withService(func(s service) error {
				tree, err := s.Tree(cmd.Context(), entity, options)
				if err != nil {
					return err
				}
				if len(tree.Relations) == 0 && !tree.Partial {
					defer p.noteNoRelations(entity, "", s.scopeAt(options.At))
				}
				render.SortNodes(tree.Relations) // --json prints the bytes that were sent.
				if format != formatJSON && mayHaveDeclaredNames(tree.Relations) {
					names, err := fetchVocabulary(cmd.Context(), s.Client, tree, options.At)
					if err != nil {
						return err
					}
					tree.Tree = withBuiltInNames(tree.Tree, names)
				}
				return p.printTree(entity, tree, options.Depth, format)
			})
		},
	}
	addAtFlag(cmd, &options.At)
	addCountFlag(cmd, "depth", &options.Depth, "show at most `N` levels above, and N below")
	addFormatFlag(cmd, &format, treeFormats, formatText)
	return cmd
}

func (p *program) printTree(root relations.Entity, sent client.Tree, depth int, format string) (err error) {
	switch format {
	case formatJSON:
		err = p.printf("%s\n", sent.JSON)
	case formatDOT:
		err = p.printf("%s", render.DOT(root, sent.Tree))
	case formatMermaid:
		err = p.printf("%s", render.Mermaid(root, sent.Tree))
	default:
		err = p.printf("%s", render.Text(root, sent.Tree))
	}

	// The note comes last, where a long tree does not push it off the screen.
	switch {
	case sent.Truncated:
		p.notef("the tree is cut: its first level does not fit one NATS message\n'armp relations' lists any number of relations")
	case sent.Partial && countLevels(sent.Relations) == depth: // Any other cut would have left fewer.
		p.notef("the tree is cut at --depth %d", depth)
	case sent.Partial:
		p.notef("the tree is cut: it is over %d levels deep, or does not fit one NATS message\nAsk for the tree of a cut entity to see more", relations.MaxDepth)
	}
	return err
}

func countLevels(nodes []relations.Node) (levels int) {
	for _, node := range nodes {
		levels = max(levels, 1+countLevels(node.Relations))
	}
	return levels
}
