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

  csv       an edge list: the relations and their properties
  register  CSV with a row for each entity: its container and its properties
  xlsx      the register as a workbook, for people to correct and import --sync to take back
  jsonl     JSON Lines: relations, records and declarations, so importing it clones the tenant

--in follows only CONTAINS, so use it for a place. --under follows every relation type,
or those of --via. Either way, a relation is exported if both of its ends are, and a
register has every container of its entities.

-o FILE.xlsx or FILE.jsonl chooses that format.
A file is replaced only once the export is whole. --json prints the counts if
there is a file, and otherwise means --format jsonl.`,
		Example: `  armp export -o estate.csv
  armp export --in BUILDING/hq -o hq.xlsx
  armp export --format register --bom -o register.csv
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
			if err := p.settleExportFormat(&options, path, toFile); err != nil {
				return err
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
	addFormatFlag(cmd, &options.Format, wire.ExportFormats, "csv, or jsonl for -o FILE.jsonl")
	cmd.Flags().BoolVar(&options.BOM, "bom", false, "start CSV with the byte-order mark by which Excel knows UTF-8")
	addEntityFlag(cmd, "in", &options.In, "only this `ENTITY` and all that it contains")
	addEntityFlag(cmd, "under", &options.Under, "only this `ENTITY` and all below it by relations of any type")
	addViaFlag(cmd, &options.Via, "go under only by this relation `TYPE`")
	addDatasetFlag(cmd, &options.Dataset, "only the rows of dataset `NAME`")
	addAtFlag(cmd, &options.At)
	cmd.Flags().FuncP("output", "o", "write to `FILE`", setText(&path))
	_ = cmd.MarkFlagFilename("output") // It fails only for a flag that does not exist.
	return cmd
}

// settleExportFormat takes the format from the file's name or from --json, unless it is named, and refuses one that does not fit.
func (p *program) settleExportFormat(options *client.ExportOptions, path string, toFile bool) error {
	implied := wire.CSV
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case p.json && !toFile, extension == ".jsonl":
		implied = wire.JSONL
	case extension == ".xlsx":
		implied = wire.XLSX
	}
	options.Format = cmp.Or(options.Format, implied)
	switch {
	case p.json && !toFile && options.Format != wire.JSONL:
		return usageErrorf("--json and --format %s cannot go together without -o", options.Format)
	case implied == wire.XLSX && options.Format == wire.Register:
		return usageErrorf("--format register is CSV, which Excel does not open as .xlsx: use --format xlsx, or name the file .csv")
	case options.Format == wire.XLSX && !toFile && isTerminal(p.stdout):
		return usageErrorf("a workbook is not for a terminal: name a file with -o, or redirect the output")
	case options.BOM && options.Format != wire.CSV && options.Format != wire.Register:
		return usageErrorf("--bom is for CSV, so it goes with --format csv or register")
	}
	return nil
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
			w = render.Lines(w)
		}
		options.Progress = bar.show
		result, err = s.Export(ctx, w, options)
		bar.clear()
		p.noteWarnings(result.Warnings)
		if err == nil && options.Format == wire.CSV && options.Dataset == "" && hasRecords(ctx, s, options) {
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
