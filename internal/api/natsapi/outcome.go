package natsapi

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// SendOutcome sends an ended job to the reply subject of the request that began it. The
// status is the one that a blocking request would have had, and the body is always the job.
func SendOutcome(ctx context.Context, conn *nats.Conn, maxMessage int, subject, correlationID string, job relations.Job) error {
	if !conn.IsConnected() {
		return nats.ErrConnectionReconnecting
	}
	response := avro.Response{Header: replyHeader(correlationID), Status: statusOK}
	if refusal, failed := errors.AsType[*relations.Error](job.Err()); failed {
		response.Status = avro.Status{StatusCode: refusal.Status, ReasonPhrase: "the job has ended as " + string(job.State)}
	}
	limited := sender{conn, maxMessage}
	response.Body, _ = wire.Marshal(service.FitJob(job, limited.room(correlationID)))
	data, err := response.AppendBinary(nil)
	if err != nil {
		return err
	}
	// No retry would fix these two, and other outcomes wait behind this one.
	err = limited.publish(&nats.Msg{Subject: subject, Data: data})
	if err != nil && !errors.Is(err, nats.ErrMaxPayload) && !errors.Is(err, nats.ErrBadSubject) {
		return err
	}
	return flush(ctx, conn)
}
