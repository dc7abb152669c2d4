package service

import (
	"context"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// These methods run operations for a transport that has Go values, and so needs no JSON. Each takes the same
// checks and turns as [Service.Operate]. Those that return a number return the revision that their answer shows.

// Apply runs the operation [wire.Apply].
func (s *Service) Apply(ctx context.Context, call Call, batch relations.Batch) (relations.Result, int64, error) {
	return invoke(ctx, s, wire.Apply, call, batch, (*Service).apply)
}

// Get runs the operation [wire.Get].
func (s *Service) Get(ctx context.Context, call Call, request wire.GetRequest) (relations.Record, int64, error) {
	return invoke(ctx, s, wire.Get, call, request, (*Service).get)
}

// Types runs the operation [wire.Types].
func (s *Service) Types(ctx context.Context, call Call, request wire.TypesRequest) (wire.TypesPage, int64, error) {
	return invoke(ctx, s, wire.Types, call, request, (*Service).typesPage)
}

// AssetType runs the operation [wire.Types] for one folded name, and returns nil if that is not declared.
func (s *Service) AssetType(ctx context.Context, call Call, name string, at relations.At) (*relations.Declaration, int64, error) {
	return invoke(ctx, s, wire.Types, call, assetTypeRequest{name, at}, (*Service).assetType)
}

// Query runs the operation [wire.Query].
func (s *Service) Query(ctx context.Context, call Call, request wire.QueryRequest) (wire.QueryPage, error) {
	page, _, err := invoke(ctx, s, wire.Query, call, request, (*Service).query)
	return page, err
}

// Import runs the operation [wire.Import].
func (s *Service) Import(ctx context.Context, call Call, request wire.ImportRequest) (relations.Job, int64, error) {
	answer, revision, err := invoke(ctx, s, wire.Import, call, request, (*Service).importFile)
	return answer.Job, revision, err
}

// Export runs the operation [wire.Export].
func (s *Service) Export(ctx context.Context, call Call, request wire.ExportRequest) (relations.Job, int64, error) {
	answer, revision, err := invoke(ctx, s, wire.Export, call, request, (*Service).exportFile)
	return answer.Job, revision, err
}

// CancelJob runs the operation [wire.JobCancel].
func (s *Service) CancelJob(ctx context.Context, call Call, request wire.JobCancelRequest) (relations.Job, int64, error) {
	return invoke(ctx, s, wire.JobCancel, call, request, (*Service).cancelJob)
}

// PrepareTransfer runs the operation [wire.TransferPrepare].
func (s *Service) PrepareTransfer(ctx context.Context, call Call, request wire.PrepareRequest) (wire.Transfer, error) {
	state, _, err := invoke(ctx, s, wire.TransferPrepare, call, request, (*Service).prepare)
	return state, err
}

// PutChunk runs the operation [wire.TransferPut], with data as its attachment.
func (s *Service) PutChunk(ctx context.Context, call Call, request wire.ChunkRequest, data []byte) (wire.Transfer, error) {
	call.Attachment = data
	state, _, err := invoke(ctx, s, wire.TransferPut, call, request, (*Service).putChunk)
	return state, err
}

// GetChunk runs the operation [wire.TransferGet], and also returns its attachment.
func (s *Service) GetChunk(ctx context.Context, call Call, request wire.ChunkRequest) (wire.Transfer, []byte, error) {
	answer, _, err := invoke(ctx, s, wire.TransferGet, call, request, (*Service).getChunk)
	return answer.Transfer, answer.data, err
}

// ResetTransfer runs the operation [wire.TransferReset].
func (s *Service) ResetTransfer(ctx context.Context, call Call, request wire.TransferRequest) error {
	_, _, err := invoke(ctx, s, wire.TransferReset, call, request, (*Service).reset)
	return err
}

func invoke[In, Out any](ctx context.Context, s *Service, name string, call Call, request In, run operationFunc[In, Out]) (Out, int64, error) {
	var answer Out
	var revision int64
	err := s.runOperation(ctx, name, call, func(call Call) (err error) {
		answer, revision, err = run(s, ctx, call, request)
		return err
	})
	if err != nil {
		return *new(Out), noRevision, err
	}
	return answer, revision, nil
}
