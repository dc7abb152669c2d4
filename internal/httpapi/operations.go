package httpapi

import (
	"encoding/base64"
	"encoding/json"

	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// What rides beside a body over NATS is a field of it here, in base64.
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

func (x *exchange) operation() error {
	name := x.r.PathValue("operation")
	if name == wire.TransferPut {
		var request transferPutRequest
		if err := x.readJSON(&request); err != nil {
			return err
		}
		var err error
		if x.call.Attachment, err = base64.StdEncoding.DecodeString(request.Attachment); err != nil {
			return relations.Errorf(relations.ErrInvalid, "attachment must be in base64: %v", err)
		}
		return x.forward(name, request.ChunkRequest)
	}

	body, err := x.readAll()
	if err != nil {
		return err
	}
	if name == wire.TransferGet {
		x.call.MaxBytes = chunkBytes
	}
	answer, err := x.server.Service.Operate(x.ctx, name, x.call, body)
	if err == nil && len(answer.Attachment) > 0 {
		chunk := transferChunk{Attachment: answer.Attachment}
		if err = json.Unmarshal(answer.JSON, &chunk.Transfer); err == nil {
			answer.JSON, err = wire.Marshal(chunk)
		}
	}
	if err != nil {
		return err
	}
	return x.relay(answer)
}
