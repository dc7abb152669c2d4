// Package echo is the limit of the transport: a responder that reads nothing, and
// sends a fixed reply as large as armp's, header and all.
package echo

import (
	"encoding"
	"encoding/json"
	"net/http"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/test/bench/internal/estate"
)

// Instance is echo's name in subjects.
const Instance = "echo"

// Subscribe answers with the list of the estate's first room and the tree of its first floor.
func Subscribe(conn *nats.Conn, e *estate.Estate) error {
	tree, err := json.Marshal(e.Places(estate.Floor)[0].Tree())
	if err != nil {
		return err
	}
	header := avro.Header{CorrelationID: estate.UUID(Instance), Timestamp: time.Now().UnixMilli()}
	ok := avro.Status{StatusCode: http.StatusOK}
	for route, response := range map[avro.Route]encoding.BinaryAppender{
		avro.RouteRelationGet:     &avro.RelationGetResponse{Header: header, Status: ok, Relations: e.Places(estate.Room)[0].List()},
		avro.RouteRelationTreeGet: &avro.RelationTreeGetResponse{Header: header, Status: ok, RelationTree: tree},
	} {
		reply := &nats.Msg{Header: nats.Header{avro.HeaderRevision: {"25"}}}
		if reply.Data, err = response.AppendBinary(nil); err != nil {
			return err
		}
		// A reply that fails shows as the caller's timeout.
		_, err = conn.QueueSubscribe(route.ServiceSubject(Instance), Instance, func(request *nats.Msg) { _ = request.RespondMsg(reply) })
		if err != nil {
			return err
		}
	}
	return nil
}
