package jobs

import (
	"context"
	"fmt"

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
		result, err = a.writeExport(ctx, part, options.Format)
		return err
	})
	result.Revision = snapshot.Version().Revision
	return result, err
}

func (a *attempt) writeExport(ctx context.Context, part export.Part, format string) (result relations.ExportResult, err error) {
	file, err := a.jobs.Transfers.Create(ctx, a.Tenant)
	if err != nil {
		return result, err
	}

	each := func(visit func(relations.Change) error) error {
		result = relations.ExportResult{TransferID: file.Key.ID}
		counting := func(change relations.Change) error {
			switch change.Op { //nolint:exhaustive // The rest of an export is declarations, which are not counted.
			case relations.OpLink:
				result.Relations++
				if format == wire.CSV && result.Warnings == nil && change.Properties != nil && table.Flattens(change) {
					result.Warnings = []string{fmt.Sprintf("CSV turns booleans, lists and objects into text, and drops nulls, as on %s; JSON Lines keeps them", change.Link())}
				}
			case relations.OpPut:
				result.Records++
			}
			if done := result.Relations + result.Records; done%1000 == 0 {
				a.report("exporting", done, 0)
			}
			return visit(change)
		}
		if format == wire.JSONL {
			return part.Everything(ctx, counting)
		}
		return part.Links(ctx, counting)
	}
	if format == wire.JSONL {
		err = jsonl.Write(file, each)
	} else {
		err = table.WriteEdgeList(file, each)
	}
	if err == nil {
		err = file.Flush()
	}
	result.Size = file.Size
	if err != nil {
		_ = a.jobs.Transfers.Reset(context.WithoutCancel(ctx), file.Key) // Or else it expires.
	}
	return result, err
}
