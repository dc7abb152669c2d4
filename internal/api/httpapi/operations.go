package httpapi

import (
	"encoding/base64"
	"net/http"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Over NATS a transfer's chunk is an attachment beside the body. Here it is a field of the body, in base64.
type (
	transferPutRequest struct {
		wire.ChunkRequest
		Attachment string `json:"attachment"`
	}
	transferChunk struct {
		wire.Transfer
		Attachment []byte `json:"attachment,omitempty"`
	}
)

// operation passes the caller's JSON to the service, and the service's JSON back.
func (x *exchange) operation() error {
	name := x.r.PathValue("operation")
	switch name {
	case wire.TransferPut:
		return x.putChunk()
	case wire.TransferGet:
		return x.getChunk()
	}
	body, err := x.readAll()
	if err != nil {
		return err
	}
	answer, err := x.server.Service.Operate(x.ctx, name, x.call, body)
	if err != nil {
		return err
	}
	return x.relay(answer)
}

func (x *exchange) putChunk() error {
	var request transferPutRequest
	if err := x.readJSON(&request); err != nil {
		return err
	}
	data, err := base64.StdEncoding.DecodeString(request.Attachment)
	if err != nil {
		return relations.Errorf(relations.ErrInvalid, "attachment must be in base64: %v", err)
	}
	state, err := x.server.Service.PutChunk(x.ctx, x.call, request.ChunkRequest, data)
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, state)
}

func (x *exchange) getChunk() error {
	var request wire.ChunkRequest
	if err := x.readJSON(&request); err != nil {
		return err
	}
	x.call.MaxBytes = chunkBytes
	state, data, err := x.server.Service.GetChunk(x.ctx, x.call, request)
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, transferChunk{state, data})
}
