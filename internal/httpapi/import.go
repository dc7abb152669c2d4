package httpapi

import (
	"cmp"

	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

var importParameters = []string{"dryRun", "dataset", "replace", "nonBlocking", "jobId", "delimiter", "encoding", "decimal", "sheet"}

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
