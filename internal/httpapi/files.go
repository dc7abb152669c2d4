package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"time"

	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const chunkBytes = 1 << 20

var (
	importParameters = []string{"dryRun", "dataset", "replace", "nonBlocking", "jobId", "delimiter", "encoding", "decimal", "sheet"}
	exportParameters = []string{"format", "under", "dataset", "at"}
)

func (x *exchange) importFile() error {
	var request wire.ImportRequest
	request.Dataset, request.JobID = x.query.Get("dataset"), x.query.Get("jobId")
	request.FileOptions = relations.FileOptions{
		Delimiter: x.query.Get("delimiter"), Encoding: x.query.Get("encoding"), Decimal: x.query.Get("decimal"), Sheet: x.query.Get("sheet"),
	}
	err := cmp.Or(
		parameter(x.query, "dryRun", parseFlag, &request.DryRun),
		parameter(x.query, "replace", parseFlag, &request.Replace),
		parameter(x.query, "nonBlocking", parseFlag, &request.NonBlocking))
	if err != nil {
		return err
	}
	upload, err := ask[wire.Transfer](x, wire.TransferPrepare, wire.PrepareRequest{Size: new(max(x.r.ContentLength, 0))})
	if err != nil {
		return err
	}
	request.TransferID = upload.ID
	var answer service.Answer
	if err = x.upload(upload); err == nil {
		answer, err = x.operate(wire.Import, request)
	}
	if !answer.Accepted {
		x.tidy(wire.TransferReset, request.TransferRequest)
	}
	if err != nil {
		return err
	}
	return x.relay(answer)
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
	defer func() { x.call.Attachment = nil }()
	buf := make([]byte, size)
	for request := chunkOf(to.ID); ; {
		n, err := x.read(buf)
		end := request.Offset + int64(n)
		if err == nil && end > to.Size {
			err = x.repeatOn(relations.ErrUnavailable, func() error { return x.server.Service.ExtendUpload(x.ctx, x.call, to.ID, end) })
		}
		if err != nil || n == 0 {
			return err
		}
		x.call.Attachment = buf[:n]
		if _, err := x.moveChunk(wire.TransferPut, request); err != nil {
			return err
		}
		request.Offset = end
	}
}

func (x *exchange) exportFile() error {
	var request wire.ExportRequest
	var under relations.Entity
	request.Format, request.Dataset = cmp.Or(x.query.Get("format"), "csv"), x.query.Get("dataset")
	if err := cmp.Or(parameter(x.query, "under", relations.ParseEntity, &under), parameter(x.query, "at", parseAt, &request.At)); err != nil {
		return err
	}
	if under.ID != "" {
		request.Under = &under
	}
	job, err := ask[relations.Job](x, wire.Export, request)
	if err != nil {
		return err
	}
	if !job.Ended() { // No one will be left to fetch its file.
		x.tidy(wire.JobCancel, wire.JobCancelRequest{JobID: job.ID})
		return relations.Errorf(relations.ErrUnavailable, "the export was given up before its file was ready; try again")
	}
	var file relations.ExportResult
	if err := json.Unmarshal(job.Result, &file); err != nil {
		return err
	}
	defer x.tidy(wire.TransferReset, wire.TransferRequest{TransferID: file.TransferID})
	return x.download(file, request.Format)
}

var fileTypes = map[string]string{"csv": "text/csv; charset=utf-8", "jsonl": "application/jsonl"}

// download states the file's length, so that a client can tell if it breaks off.
func (x *exchange) download(file relations.ExportResult, format string) error {
	if err := x.ticket.Grow(int(min(file.Size, chunkBytes))); err != nil {
		return err
	}
	for request := chunkOf(file.TransferID); x.status == 0 || request.Offset < file.Size; {
		chunk, err := x.moveChunk(wire.TransferGet, request)
		if err != nil {
			return err
		}
		if x.status == 0 {
			x.revision = file.Revision
			x.w.Header().Set("Content-Type", fileTypes[format])
			x.w.Header().Set("Content-Length", strconv.FormatInt(file.Size, 10))
			x.w.Header().Set("Content-Disposition", `attachment; filename="export.`+format+`"`)
			x.begin(http.StatusOK)
		}
		if err := x.write(chunk.Attachment); err != nil {
			return err
		}
		request.Offset += int64(len(chunk.Attachment))
	}
	return nil
}

func chunkOf(transferID string) wire.ChunkRequest {
	return wire.ChunkRequest{TransferRequest: wire.TransferRequest{TransferID: transferID}}
}

// moveChunk sits out a short 503, since the client could only start the whole file again.
func (x *exchange) moveChunk(operation string, request wire.ChunkRequest) (answer service.Answer, err error) {
	err = x.repeatOn(relations.ErrUnavailable, func() error {
		answer, err = x.operate(operation, request)
		return err
	})
	return answer, err
}

// tidy frees what the request has made, even if its client has gone. What it cannot free expires.
func (x *exchange) tidy(operation string, request any) {
	detached := *x
	var cancel context.CancelFunc
	detached.ctx, cancel = context.WithTimeout(context.WithoutCancel(x.ctx), time.Second)
	defer cancel()
	_, _ = detached.operate(operation, request)
}
