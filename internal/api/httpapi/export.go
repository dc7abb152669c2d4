package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var exportParameters = []string{"format", "bom", "in", "under", "via", "dataset", "at"}

func (x *exchange) exportFile() error {
	var request wire.ExportRequest
	request.Format, request.Dataset = cmp.Or(x.query.Get("format"), wire.CSV), x.query.Get("dataset")
	err := cmp.Or(
		parameter(x.query, "in", parseEntity, &request.In), parameter(x.query, "under", parseEntity, &request.Under),
		parameter(x.query, "via", parseList, &request.Via), parameter(x.query, "at", parseAt, &request.At),
		parameter(x.query, "bom", parseFlag, &request.BOM))
	if err != nil {
		return err
	}
	job, _, err := x.server.Service.Export(x.ctx, x.call, request)
	if err != nil {
		return err
	}
	if !job.Ended() { // No one will be left to fetch its file.
		x.cancelJob(job.ID)
		return relations.Errorf(relations.ErrUnavailable, "the export was given up before its file was ready; try again")
	}
	var file relations.ExportResult
	if err := json.Unmarshal(job.Result, &file); err != nil {
		return err
	}
	defer x.discardTransfer(file.TransferID)
	return x.download(file, request.Format)
}

const csvType = "text/csv; charset=utf-8"

var downloads = map[string]struct{ contentType, fileName string }{
	wire.CSV:      {csvType, "export.csv"},
	wire.Register: {csvType, "register.csv"},
	wire.XLSX:     {xlsx.ContentType, "register.xlsx"},
	wire.JSONL:    {"application/jsonl", "export.jsonl"},
}

// download states the file's length, so that a client can tell if it breaks off.
func (x *exchange) download(file relations.ExportResult, format string) error {
	if err := x.ticket.Grow(int(min(file.Size, chunkBytes))); err != nil {
		return err
	}
	for offset := int64(0); x.status == 0 || offset < file.Size; {
		var chunk []byte
		err := x.retryChunk(func() (err error) {
			// The service counts a chunk's memory until its context ends. From then on the ticket counts it.
			ctx, cancel := context.WithCancel(x.ctx)
			defer cancel()
			_, chunk, err = x.server.Service.GetChunk(ctx, x.call, chunkAt(file.TransferID, offset))
			return err
		})
		if err != nil {
			return err
		}
		if x.status == 0 {
			x.revision = file.Revision
			x.w.Header().Set("Content-Type", downloads[format].contentType)
			x.w.Header().Set("Content-Length", strconv.FormatInt(file.Size, 10))
			x.w.Header().Set("Content-Disposition", `attachment; filename="`+downloads[format].fileName+`"`)
			x.addWarnings(file.Warnings)
			x.writeHeader(http.StatusOK)
		}
		if err := x.write(chunk); err != nil {
			return err
		}
		offset += int64(len(chunk))
	}
	return nil
}
