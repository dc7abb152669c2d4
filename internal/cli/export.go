package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (p *program) exportCommand() *cobra.Command {
	var options client.ExportOptions
	var path string
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the tenant, or part of it, as a file that import takes",
		Long: `Write one revision of the tenant, sorted, to standard output or to a file.

  csv    an edge list: the relations and their properties
  jsonl  JSON Lines: records and declarations too, so importing it clones the tenant

--in follows only CONTAINS, so use it for a place. --under follows every relation type,
or those of --via. Either way, a relation is exported if both of its ends are.

A file is replaced only once the export is whole. --json prints the counts if
there is a file, and otherwise means --format jsonl.`,
		Example: `  armp export -o estate.csv
  armp export --format jsonl --in BUILDING/hq > hq.jsonl
  armp export --under AHU/1 --via FEEDS
  armp export --at 2026-03-01T00:00:00Z -o march.jsonl`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if options.Dataset != "" && !options.At.IsZero() {
				return usageErrorf("--dataset and --at cannot go together, since a dataset is known only as it is now")
			}
			if options.In != nil && options.Under != nil {
				return usageErrorf("--in and --under cannot go together")
			}
			if options.Via != nil && options.Under == nil {
				return usageErrorf("--via goes with --under")
			}
			toFile := path != "" && !p.isStandardOutput(path)
			if p.json && !toFile && options.Format == wire.CSV {
				return usageErrorf("--json and --format csv cannot go together without -o")
			}
			if p.json && !toFile || strings.EqualFold(filepath.Ext(path), "."+wire.JSONL) {
				options.Format = cmp.Or(options.Format, wire.JSONL)
			}
			if toFile {
				return p.exportToFile(cmd.Context(), path, options)
			}
			// Dying of a closed pipe, as in "| head", would leave the file in the service until it expires.
			signal.Ignore(syscall.SIGPIPE)
			_, err := p.export(cmd.Context(), p.stdout, options)
			if errors.Is(err, syscall.EPIPE) {
				return quietError{err}
			}
			return err
		},
	}
	addFormatFlag(cmd, &options.Format, []string{wire.CSV, wire.JSONL}, "csv, or jsonl for -o FILE.jsonl")
	addEntityFlag(cmd, "in", &options.In, "only this `ENTITY` and all that it contains")
	addEntityFlag(cmd, "under", &options.Under, "only this `ENTITY` and all below it by relations of any type")
	addViaFlag(cmd, &options.Via, "go under only by this relation `TYPE`")
	addDatasetFlag(cmd, &options.Dataset, "only the rows of dataset `NAME`")
	addAtFlag(cmd, &options.At)
	cmd.Flags().FuncP("output", "o", "write to `FILE`", setText(&path))
	_ = cmd.MarkFlagFilename("output") // It fails only for a flag that does not exist.
	return cmd
}

func (p *program) isStandardOutput(path string) bool {
	file, ok := p.stdout.(*os.File)
	return path == "-" || ok && isSameFile(path, file.Name())
}

func (p *program) exportToFile(ctx context.Context, path string, options client.ExportOptions) error {
	file, err := createOutFile(path)
	if err != nil {
		return err
	}
	defer file.discard()
	result, err := p.export(ctx, file.File, options)
	if err == nil {
		err = file.commit()
	}
	switch {
	case err != nil:
		return err
	case p.json:
		return p.printJSON(struct {
			relations.ExportResult
			TransferID string `json:"transferId,omitempty"` // That transfer is gone.
		}{ExportResult: result})
	}
	return p.printf("Exported %s to %s (revision %d).\n", describeExportCounts(result), render.Word(path), result.Revision)
}

func (p *program) export(ctx context.Context, w io.Writer, options client.ExportOptions) (result relations.ExportResult, err error) {
	ctx, stop := untilInterrupted(ctx)
	defer stop()
	err = p.withService(func(s service) error {
		bar := p.newProgress()
		if isTerminal(w) {
			bar = new(progress) // It would be drawn among the rows.
		}
		options.Progress = bar.show
		result, err = s.Export(ctx, w, options)
		bar.clear()
		p.noteWarnings(result.Warnings)
		if err == nil && options.Format != wire.JSONL && options.Dataset == "" && hasRecords(ctx, s, options) {
			p.notef("CSV leaves out the entities' records; --format jsonl has them")
		}
		return err
	}, p.stayConnected()...)
	if err != nil && ignoreInterrupt(ctx, err) == nil {
		err = relations.Errorf(relations.ErrCancelled, "the export was interrupted")
	}
	return result, err
}

func describeExportCounts(result relations.ExportResult) string {
	if result.Records == 0 {
		return count(result.Relations, "relation")
	}
	return count(result.Relations, "relation") + " and " + count(result.Records, "record")
}
