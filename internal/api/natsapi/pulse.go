package natsapi

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
)

// SendPulse sends the pulse operation to any one of an instance's replicas, as a client would its ping. ctx must have a deadline.
func SendPulse(ctx context.Context, conn *nats.Conn, instance string) error {
	if !conn.IsConnected() {
		return nats.ErrConnectionReconnecting
	}
	deadline, _ := ctx.Deadline()
	request := avro.Request{Header: avro.Header{CorrelationID: "armp pulse", Timestamp: time.Now().UnixMilli(), Timeout: max(1, time.Until(deadline).Milliseconds())}}
	data, err := request.AppendBinary(nil)
	if err != nil {
		return err
	}
	reply, err := conn.RequestWithContext(ctx, avro.OperationRoute(wire.Pulse).ServiceSubject(instance), data)
	if err != nil {
		return err
	}
	var response avro.Response
	if err := response.UnmarshalBinary(reply.Data); err != nil || response.StatusCode == statusOK.StatusCode {
		return err
	}
	return errors.New(response.ReasonPhrase)
}
