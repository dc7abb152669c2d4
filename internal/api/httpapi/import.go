package httpapi

import (
	"cmp"
	"net/http"

	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var importParameters = []string{
	"dryRun", "dataset", "sync", "maxRemovals", "replace", "overwrite", "nonBlocking", "jobId",
	"mapping", "delimiter", "encoding", "decimal", "sheet", "format",
}

func (x *exchange) importFile() error {
	var request wire.ImportRequest
	request.Dataset, request.JobID = x.query.Get("dataset"), x.query.Get("jobId")
	request.FileOptions = relations.FileOptions{
		Delimiter: x.query.Get("delimiter"), Encoding: x.query.Get("encoding"), Decimal: x.query.Get("decimal"), Sheet: x.query.Get("sheet"),
		Format: x.query.Get("format"),
	}
	err := cmp.Or(
		parameter(x.query, "dryRun", parseFlag, &request.DryRun),
		parameter(x.query, "sync", parseFlag, &request.Sync),
		parameter(x.query, "maxRemovals", parseLimit, &request.MaxRemovals),
		parameter(x.query, "replace", parseFlag, &request.Replace),
		parameter(x.query, "overwrite", parseFlag, &request.Overwrite),
		parameter(x.query, "mapping", parseMapping, &request.Mapping),
		parameter(x.query, "nonBlocking", parseFlag, &request.NonBlocking))
	if err := cmp.Or(err, request.CheckDataset()); err != nil {
		return err
	}
	upload, err := x.server.Service.PrepareTransfer(x.ctx, x.call, wire.PrepareRequest{Size: new(max(x.r.ContentLength, 0))})
	if err != nil {
		return err
	}
	request.TransferID = upload.ID
	var job relations.Job
	if err = x.upload(upload); err == nil {
		job, x.revision, err = x.server.Service.Import(x.ctx, x.call, request)
	}
	if err == nil && !job.Ended() { // The job still needs its file.
		return x.sendJSON(http.StatusAccepted, job)
	}
	x.discardTransfer(upload.ID)
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, job)
}

// parseMapping also checks it, so that a large file is not uploaded in vain.
func parseMapping(text string) (*relations.Mapping, error) {
	var mapping relations.Mapping
	if err := strictjson.Unmarshal([]byte(text), &mapping); err != nil {
		return nil, err
	}
	return &mapping, table.CheckMapping(&mapping)
}

// upload copies the body into a transfer, which grows with a body that has no Content-Length.
func (x *exchange) upload(to wire.Transfer) error {
	size := int(min(to.Size, chunkBytes))
	if x.r.ContentLength < 0 {
		size = chunkBytes
	}
	if err := x.ticket.Grow(size); err != nil {
		return err
	}
	buf := make([]byte, size)
	for offset := int64(0); ; {
		n, err := x.read(buf)
		end := offset + int64(n)
		if err == nil && end > to.Size {
			err = x.retryChunk(func() error { return x.server.Service.ExtendUpload(x.ctx, x.call, to.ID, end) })
		}
		if err != nil || n == 0 {
			return err
		}
		err = x.retryChunk(func() error {
			_, err := x.server.Service.PutChunk(x.ctx, x.call, chunkAt(to.ID, offset), buf[:n])
			return err
		})
		if err != nil {
			return err
		}
		offset = end
	}
}
