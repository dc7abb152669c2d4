package httpapi

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const chunkBytes = 1 << 20

func chunkAt(transferID string, offset int64) wire.ChunkRequest {
	return wire.ChunkRequest{TransferRequest: wire.TransferRequest{TransferID: transferID}, Offset: offset}
}

// retryChunk retries through a short 503, since the client could only start the whole file again.
func (x *exchange) retryChunk(try func() error) error {
	return x.retryOn(relations.ErrUnavailable, try)
}

// cleanupContext lets a request free what it has made even if its client has gone. What it fails to free expires.
func (x *exchange) cleanupContext() (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(x.ctx), time.Second)
}

func (x *exchange) discardTransfer(id string) {
	ctx, cancel := x.cleanupContext()
	defer cancel()
	_ = x.server.Service.ResetTransfer(ctx, x.call, wire.TransferRequest{TransferID: id})
}

func (x *exchange) cancelJob(id string) {
	ctx, cancel := x.cleanupContext()
	defer cancel()
	_, _, _ = x.server.Service.CancelJob(ctx, x.call, wire.JobCancelRequest{JobID: id})
}
