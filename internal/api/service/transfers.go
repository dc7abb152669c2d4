package service

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

func (s *Service) prepare(ctx context.Context, call Call, request wire.PrepareRequest) (wire.Transfer, int64, error) {
	if request.Size == nil || *request.Size < 0 {
		return wire.Transfer{}, 0, relations.Errorf(relations.ErrInvalid, "size must be the file's length in bytes")
	}
	made, err := s.transfers.Prepare(ctx, call.Tenant, *request.Size)
	return made, noRevision, err
}

// ExtendUpload raises an upload's size, for a transport that learns it only as the file comes.
func (s *Service) ExtendUpload(ctx context.Context, call Call, transferID string, size int64) error {
	return s.withConnection(ctx, call, func() error {
		return s.transfers.Reserve(ctx, transfer.Key{Tenant: call.Tenant, ID: transferID}, size)
	})
}

func chunkKey(call Call, request wire.ChunkRequest) (transfer.Key, error) {
	var err error
	if request.Offset < 0 {
		err = relations.Errorf(relations.ErrInvalid, "offset is %d, but must be 0 or more", request.Offset)
	}
	return transfer.Key{Tenant: call.Tenant, ID: request.TransferID}, cmp.Or(wire.CheckID("transferId", request.TransferID), err)
}

func (s *Service) putChunk(ctx context.Context, call Call, request wire.ChunkRequest) (state wire.Transfer, _ int64, err error) {
	key, err := chunkKey(call, request)
	if err == nil {
		state, err = s.transfers.Put(ctx, key, request.Offset, call.Attachment)
	}
	return state, noRevision, err
}

// chunk is an answer with an attachment.
type chunk struct {
	wire.Transfer
	data []byte
}

func (c chunk) complete(answer *Answer) { answer.Attachment = c.data }

func (s *Service) getChunk(ctx context.Context, call Call, request wire.ChunkRequest) (c chunk, _ int64, err error) {
	const bodyBytes = 160
	key, err := chunkKey(call, request)
	if err != nil {
		return c, 0, err
	}
	c, err = withRoom(ctx, s, call, func() (c chunk, _ int, err error) {
		err = s.withConnection(ctx, call, func() (err error) {
			c.Transfer, c.data, err = s.transfers.Get(ctx, key, request.Offset, max(call.MaxBytes-bodyBytes, 1))
			return err
		})
		return c, wire.AnswerMemory(len(c.data)), err
	})
	return c, noRevision, err
}

func (s *Service) reset(ctx context.Context, call Call, request wire.TransferRequest) (struct{}, int64, error) {
	key, err := chunkKey(call, wire.ChunkRequest{TransferRequest: request})
	if err == nil {
		err = s.transfers.Reset(ctx, key)
	}
	return struct{}{}, noRevision, err
}
