package httpapi

import (
	"context"
	"time"

	"github.com/armp/armp/internal/service"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const chunkBytes = 1 << 20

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
