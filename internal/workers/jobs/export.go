package jobs

import (
	"context"
	"fmt"
	"io"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/jsonl"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/export"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func (a *attempt) exportFile(ctx context.Context) (result relations.ExportResult, err error) {
	options, err := parseOptions(a.Options, CheckExport)
	if err != nil {
		return result, err
	}
	snapshot, err := a.jobs.Store.Read(ctx, model.MomentOf(a.Tenant, options.At))
	if err != nil {
		return result, err
	}
	defer snapshot.Close()
	err = export.Select(ctx, a.jobs.Searcher, snapshot, export.Request{Tenant: a.Tenant, Options: options}, func(part export.Part) (err error) {
		result, err = a.writeExport(ctx, part, options)
		return err
	})
	result.Revision = snapshot.Version().Revision
	return result, err
}

func (a *attempt) writeExport(ctx context.Context, part export.Part, options wire.ExportOptions) (relations.ExportResult, error) {
	file, err := a.jobs.Transfers.Create(ctx, a.Tenant)
	if err != nil {
		return relations.ExportResult{}, err
	}
	e := exporter{attempt: a, part: part}
	err = e.write(ctx, file, options)
	if err == nil {
		err = file.Flush()
	}
	if err != nil {
		_ = a.jobs.Transfers.Reset(context.WithoutCancel(ctx), file.Key) // Or else it expires.
	}
	e.result.TransferID, e.result.Size = file.Key.ID, file.Size
	return e.result, err
}

// exporter writes a part of a tenant, and counts what the file has. A writer may read the part twice, so each reading counts from 0.
type exporter struct {
	*attempt
	part   export.Part
	result relations.ExportResult
	// visited counts for the progress bar.
	visited int64
}

func (e *exporter) write(ctx context.Context, file io.Writer, options wire.ExportOptions) error {
	if options.BOM {
		if _, err := io.WriteString(file, "\ufeff"); err != nil {
			return err
		}
	}
	switch options.Format {
	case wire.JSONL:
		return jsonl.Write(file, e.changes(ctx, e.part.Everything))
	case wire.Register:
		return e.writeRegister(ctx, file, table.WriteRegister)
	case wire.XLSX:
		return e.writeRegister(ctx, file, table.WriteWorkbook)
	}
	return table.WriteEdgeList(file, e.changes(ctx, e.flattenedLinks))
}

type changeVisitor = func(relations.Change) error

func (e *exporter) changes(ctx context.Context, each func(context.Context, changeVisitor) error) func(changeVisitor) error {
	return func(visit changeVisitor) error {
		e.result, e.visited = relations.ExportResult{}, 0
		return each(ctx, func(change relations.Change) error {
			switch change.Op { //nolint:exhaustive // The rest of an export is declarations, which are not counted.
			case relations.OpLink:
				e.result.Relations++
			case relations.OpPut:
				e.result.Records++
			}
			e.advance()
			return visit(change)
		})
	}
}

// flattenedLinks warns of the first link whose properties an edge list changes.
func (e *exporter) flattenedLinks(ctx context.Context, visit changeVisitor) error {
	return e.part.Links(ctx, func(link relations.Change) error {
		if e.result.Warnings == nil && link.Properties != nil && table.Flattens(link) {
			e.result.Warnings = []string{fmt.Sprintf("CSV turns booleans, lists and objects into text, and drops nulls, as on %s; JSON Lines keeps them", link.Link())}
		}
		return visit(link)
	})
}

func (e *exporter) writeRegister(ctx context.Context, file io.Writer, write func(io.Writer, table.Entries, *formats.Warnings) error) error {
	var warnings formats.Warnings
	err := e.part.Links(ctx, func(link relations.Change) error {
		table.WarnOfLink(link, &warnings)
		e.advance()
		return nil
	})
	if err != nil {
		return err
	}
	if err := write(file, e.entries(ctx), &warnings); err != nil {
		return err
	}
	err = e.part.Declarations(ctx, func(declaration relations.Declaration) error {
		table.WarnOfDeclaration(declaration, &warnings)
		return nil
	})
	e.result.Warnings = warnings.List()
	return err
}

func (e *exporter) entries(ctx context.Context) table.Entries {
	return func(visit func(relations.Record, relations.Entity) error) error {
		e.result, e.visited = relations.ExportResult{}, 0
		var previous relations.Entity
		return e.part.Entries(ctx, func(record relations.Record, container relations.Entity) error {
			if container != (relations.Entity{}) {
				e.result.Relations++
			}
			if record.Generation != nil && record.Entity != previous {
				e.result.Records++
			}
			previous = record.Entity
			e.advance()
			return visit(record, container)
		})
	}
}

func (e *exporter) advance() {
	e.visited++
	if e.visited%1000 == 0 {
		e.report("exporting", e.visited, 0)
	}
}
