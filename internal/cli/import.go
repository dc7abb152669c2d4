package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/relations"
)

func (p *program) importCommand() *cobra.Command {
	var options client.ImportOptions
	var mapping mappingFlags
	var noWait bool
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Write a spreadsheet or an export of any length, all or none",
		Long: `Write FILE, or standard input if FILE is -, as one revision: all of it or none.
It may be CSV, TSV, xlsx or JSON Lines. The header tells its shape:

  edge list   sourceType, sourceId, relationType, targetType, targetId
  register    entityType and entityId (or type and id); parentType and parentId
              add a CONTAINS
  JSON Lines  no header, and one change of 'armp apply' a line

Any other column is a property of the relation, or of the entity.
FILE may also be a model: Brick, Haystack JSON, Azure Digital Twins or COBie.

A table with any other header needs a mapping, which its dataset then remembers:

  a row is an entity   --id, with --type or --type-column; then any of --parent,
                       --levels or --path, --link and --asset-type-column
  a row is a place     --levels or --path, and no --id
  a row is a relation  --source, --target and --relation

Column names match in any letter case and spacing. Where a column of IDs is given
no TYPE, each is looked for in the file and then in the tenant. On a register,
--parent, --link, --asset-type-column and --column need no --id.

With --dataset and --sync, a corrected file also moves, blanks, renames and deletes
what has changed in it since the last, and leaves what others have written.

The service runs the import as a job. Ctrl-C cancels it.`,
		Example: `  armp import estate.xlsx --dry-run
  armp import north.csv --dataset north --sync
  armp import assets.csv --id 'Asset Tag' --type-column Category --levels Site,Floor
  armp import ducts.csv --source From:AHU --target To:VAV --relation FEEDS
  armp export --format jsonl | armp import - --tenant copy`,
		Args:              takes("FILE"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if err := checkDatasetFlags(options); err != nil {
				return err
			}
			if options.Mapping, err = p.readMapping(&mapping, args[0]); err != nil {
				return err
			}
			if err := detect.CheckOptions(detect.Options{FileOptions: options.FileOptions, Mapping: options.Mapping}); err != nil {
				return usageErrorf("%w", err)
			}
			options.DryRun = p.dryRun
			file, err := p.openUpload(args[0])
			if err != nil {
				return err
			}
			defer file.close()
			ctx, stop := untilInterrupted(cmd.Context())
			defer stop()
			return p.withService(func(s service) error {
				if noWait {
					return p.startImport(ctx, s, file, options)
				}
				return p.awaitImport(ctx, s, file, options)
			}, p.stayConnected()...)
		},
	}
	p.addDryRunFlag(cmd)
	addDatasetFlag(cmd, &options.Dataset, "remember the file's rows as dataset `NAME`")
	cmd.Flags().BoolVar(&options.Sync, "sync", false, "make the tenant agree with the file on all that the dataset has asserted")
	addCounterFlag(cmd, "max-removals", &options.MaxRemovals, "let --sync remove up to `N` entities and as many relations (default: a quarter, or 5)")
	cmd.Flags().BoolVar(&options.Replace, "replace", false, "only remove the whole rows that the dataset alone had; --sync does more")
	cmd.Flags().BoolVar(&options.Overwrite, "overwrite", false, "store an export's records even where they have changed since")
	cmd.Flags().BoolVar(&noWait, "no-wait", false, "print the job's ID as soon as the file is uploaded")
	addTextFlag(cmd, "format", &options.Format, "the model's `FORMAT`: brick, haystack, adt or cobie (default: found from the content)")
	addTextFlag(cmd, "delimiter", &options.Delimiter, "the `MARK` between cells, or \"tab\" (default: found from the header)")
	addTextFlag(cmd, "encoding", &options.Encoding, "the `NAME` of the text's encoding, such as windows-1251 (default: guessed)")
	addTextFlag(cmd, "decimal", &options.Decimal, "the decimal `MARK`: \".\", \",\", or \"none\" to keep such cells as text (default: found)")
	addTextFlag(cmd, "sheet", &options.Sheet, "the `NAME` of the workbook's sheet (default: the only one with a header)")
	addMappingFlags(cmd, &mapping)
	return cmd
}

func (p *program) startImport(ctx context.Context, s service, file upload, options client.ImportOptions) error {
	bar := p.newProgress()
	options.Progress = bar.show
	job, err := s.StartImport(ctx, file, file.size, options)
	bar.clear()
	switch {
	case err != nil:
		return p.handleImportError(ctx, s, err)
	case p.json:
		return p.printJSON(struct {
			JobID string `json:"jobId"`
		}{job.ID})
	}
	return p.printf("Queued job %s; 'armp jobs %[1]s --wait' follows it.\n", job.ID)
}

func (p *program) awaitImport(ctx context.Context, s service, file upload, options client.ImportOptions) error {
	bar := p.newProgress()
	options.Progress = bar.show
	result, err := s.Import(ctx, file, file.size, options)
	bar.clear()
	if err != nil {
		return p.handleImportError(ctx, s, err)
	}
	return p.printImport(result)
}

// handleImportError handles the error of an import. After Ctrl-C, it cancels the job and says how that ended.
func (p *program) handleImportError(ctx context.Context, s service, cause error) error {
	unsettled, ok := errors.AsType[*client.UnsettledError](cause)
	if !ok {
		if ignoreInterrupt(ctx, cause) == nil {
			return relations.Errorf(relations.ErrCancelled, "the upload was interrupted, and nothing was changed")
		}
		return cause
	}
	id := unsettled.JobID
	if ctx.Err() == nil {
		p.notef("the import may yet be applied; 'armp jobs %s' shows it", id)
		return cause
	}
	job, err := s.CancelJob(context.WithoutCancel(ctx), id)
	if err != nil {
		p.notef("the import may yet be applied; 'armp jobs %s --cancel' tries again to stop it", id)
		return relations.Errorf(relations.ErrOutcomeUnknown, "cancel the job: %v", err)
	}
	result, err := resultOf[relations.ImportResult](job)
	if err != nil {
		return err
	}
	p.notef("the job had finished before it could be cancelled")
	return p.printImport(result)
}

func (p *program) printImport(result relations.ImportResult) error {
	return p.printCounted(result, resultMessages{changed: "Imported", unchanged: "the file has no net effect"})
}
