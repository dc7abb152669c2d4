package cli

import (
	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) datasetsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "datasets",
		Short: "List the datasets that imports have made",
		Long: `List the tenant's datasets: how many relations and records each has, the revision after
its last import, and the mapping that it remembers. 'armp import --dataset NAME' makes one.`,
		Example: `  armp datasets`,
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withService(func(s service) error {
				list, err := s.Datasets(cmd.Context())
				if err != nil || p.noteIfNone(len(list), s.scope()+" has no datasets") {
					return err
				}
				sortText(p, list, func(a, b relations.Dataset) int { return render.CompareNames(a.Name, b.Name) })
				return printList(p, list, "DATASET\tRELATIONS\tRECORDS\tREVISION\tMAPPING", func(d relations.Dataset) []any {
					return []any{render.Word(d.Name), d.Relations, d.Records, d.Revision, mappingCell(d.Mapping)}
				})
			})
		},
	}
}

func mappingCell(mapping *relations.Mapping) string {
	if mapping == nil {
		return "-"
	}
	text, _ := wire.Marshal(mapping) // It was decoded from JSON.
	return render.JSON(text)
}

// checkDatasetFlags refuses those of an import that do not go together.
func checkDatasetFlags(options client.ImportOptions) error {
	if options.Replace && options.Dataset == "" {
		return usageErrorf("--replace needs --dataset, since it removes what that dataset had")
	}
	request := wire.ImportOptions{Dataset: options.Dataset, Replace: options.Replace, Sync: options.Sync, MaxRemovals: options.MaxRemovals}
	if err := request.CheckDataset(); err != nil {
		return usageErrorf("%w", err)
	}
	return nil
}
