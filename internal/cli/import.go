package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/edgefile"
	"github.com/armp/armp/relations"
)

func (p *program) importCommand() *cobra.Command {
	var options client.ImportOptions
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
The service runs the import as a job. Ctrl-C cancels it.`,
		Example: `  armp import estate.xlsx --dry-run
  armp import north.csv --dataset north --replace
  armp export --format jsonl | armp import - --tenant copy`,
		Args:              takes("FILE"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			if options.Replace && options.Dataset == "" {
				return usageErrorf("--replace needs --dataset, since it removes what that dataset had")
			}
			if err := edgefile.CheckOptions(options.FileOptions); err != nil {
				return usageErrorf("--%w", err) // It starts with the option's name.
			}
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
	cmd.Flags().BoolVar(&options.DryRun, "dry-run", false, "show what would change, and write nothing")
	addDatasetFlag(cmd, &options.Dataset, "remember the file's rows as dataset `NAME`")
	cmd.Flags().BoolVar(&options.Replace, "replace", false, "also remove what that dataset alone had, and the file lacks")
	cmd.Flags().BoolVar(&noWait, "no-wait", false, "print the job's ID as soon as the file is uploaded")
	addTextFlag(cmd, "delimiter", &options.Delimiter, "the `MARK` between cells, or \"tab\" (default: found from the header)")
	addTextFlag(cmd, "encoding", &options.Encoding, "the `NAME` of the text's encoding, such as windows-1251 (default: found)")
	addTextFlag(cmd, "decimal", &options.Decimal, "the decimal `MARK`: \".\", \",\", or \"none\" to keep such cells as text (default: found)")
	addTextFlag(cmd, "sheet", &options.Sheet, "the `NAME` of the workbook's sheet (default: the only one with a header)")
	return cmd
}

func (p *program) startImport(ctx context.Context, s service, file upload, options client.ImportOptions) error {
	bar := p.newProgress()
	options.Progress = bar.show
	job, err := s.StartImport(ctx, file, file.size, options)
	bar.clear()
	switch {
	case err != nil:
		return p.settleImport(ctx, s, err, options.DryRun)
	case p.json:
		return p.printJSON(map[string]string{"jobId": job.ID})
	}
	return p.printf("Queued job %s; 'armp jobs %[1]s --wait' follows it.\n", job.ID)
}

func (p *program) awaitImport(ctx context.Context, s service, file upload, options client.ImportOptions) error {
	bar := p.newProgress()
	options.Progress = bar.show
	result, err := s.Import(ctx, file, file.size, options)
	bar.clear()
	if err != nil {
		return p.settleImport(ctx, s, err, options.DryRun)
	}
	return p.printImport(result, options.DryRun)
}

// settleImport takes the error of an import. After Ctrl-C, it cancels the job and says how that ended.
func (p *program) settleImport(ctx context.Context, s service, cause error, dryRun bool) error {
	unsettled, ok := errors.AsType[*client.UnsettledError](cause)
	if !ok {
		if ignoreInterrupt(ctx, cause) == nil {
			return errors.New("the upload was interrupted, and nothing was changed")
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
		return fmt.Errorf("cancel the job: %w", err)
	}
	result, err := resultOf[relations.ImportResult](job)
	if err != nil {
		return err
	}
	p.notef("the job had finished before it could be cancelled")
	return p.printImport(result, dryRun)
}

func (p *program) printImport(result relations.ImportResult, dryRun bool) error {
	return p.printEffect(result, dryRun, outcomes{changed: "Imported", unchanged: "the file has no net effect"})
}

// printEffect prints the result of an import or a revert.
func (p *program) printEffect(result relations.ImportResult, dryRun bool, say outcomes) error {
	defer p.noteWarnings(result) // Last, where a long list does not push them off the screen.
	switch {
	case p.json:
		return p.printJSON(result)
	case !result.Changed:
		return p.printf("Nothing to change: %s (revision %d).\n", say.unchanged, result.Revision)
	case dryRun:
		return p.printf("%sDry run: there would be %s. Nothing was written.\n", listChanges(result.Result), tallyImport(result))
	}
	return p.printf("%s: %s (revision %d).\n", say.changed, tallyImport(result), result.Revision)
}

func (p *program) noteWarnings(result relations.ImportResult) {
	for _, warning := range result.Warnings {
		p.notef("warning: %s", warning)
	}
}

// tallyImport returns "2 relations added and 1 record written", or the like.
func tallyImport(result relations.ImportResult) string {
	var parts []string
	add := func(n int64, noun, fate string) {
		if n > 0 {
			parts = append(parts, count(n, noun)+" "+fate)
		}
	}
	add(result.Linked, "relation", "added")
	add(result.RelationsUpdated, "relation", "updated")
	add(result.Unlinked, "relation", "removed")
	add(result.RecordsPut, "record", "written")
	add(result.RecordsDeleted, "record", "removed")
	add(result.TypesChanged, "declaration", "changed")
	return cmp.Or(joinWithAnd(parts), "no change")
}
