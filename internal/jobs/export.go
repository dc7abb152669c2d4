package jobs

import (
	"context"
	"fmt"

	"github.com/armp/armp/internal/edgefile"
	"github.com/armp/armp/internal/export"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

func (a *attempt) exportFile(ctx context.Context) (result relations.ExportResult, err error) {
	options, err := parseOptions(a.Options, CheckExport)
	if err != nil {
		return result, err
	}
	snapshot, err := a.jobs.Store.Read(ctx, storage.MomentOf(a.Tenant, options.At))
	if err != nil {
		return result, err
	}
	defer snapshot.Close()
	part, err := export.Select(ctx, snapshot, options)
	if err != nil {
		return result, err
	}
	file, err := a.jobs.Transfers.Create(ctx, a.Tenant)
	if err != nil {
		return result, err
	}

	each := func(visit func(relations.Change) error) error {
		result = relations.ExportResult{Revision: snapshot.Version().Revision, TransferID: file.Key.ID}
		counting := func(change relations.Change) error {
			switch change.Op {
			case relations.OpLink:
				result.Relations++
				if options.Format == wire.CSV && result.Warnings == nil && change.Properties != nil && edgefile.Flattens(change) {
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
		if options.Format == wire.JSONL {
			return part.Everything(ctx, counting)
		}
		return part.Links(ctx, counting)
	}
	if options.Format == wire.JSONL {
		err = edgefile.WriteJSONL(file, each)
	} else {
		err = edgefile.WriteCSV(file, each)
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
