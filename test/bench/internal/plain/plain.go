// Package plain is what a competent team would write in armp's place: an indexed edge table
// behind the same messages. It has no revisions, events, loop checks or limits on size.
package plain

import (
	"context"
	"encoding"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/load"
)

// Instance is plain's name in subjects.
const Instance = "plain"

// Handler answers one request.
type Handler func(ctx context.Context, request []byte) (encoding.BinaryAppender, error)

type service struct{ edges }

// Subscribe answers each request in a goroutine of its own, for as long as the process lives.
func Subscribe(ctx context.Context, conn *nats.Conn, databaseURL string) error {
	config, err := pgxpool.ParseConfig(databaseURL)
	if err != nil {
		return err
	}
	config.MaxConns = 32 // One for each write in flight, so that Postgres can share their flushes.
	// Every query has one good plan, which is worth neither finding again nor compiling.
	config.ConnConfig.RuntimeParams["plan_cache_mode"] = "force_generic_plan"
	config.ConnConfig.RuntimeParams["jit"] = "off"
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return err
	}
	s := service{edges{pool}}
	for route, handle := range map[avro.Route]Handler{
		avro.RouteRelationGet:           s.getList,
		avro.RouteRelationTreeGet:       s.getTree,
		avro.OperationRoute(wire.Apply): s.apply,
	} {
		_, err := conn.QueueSubscribe(route.ServiceSubject(Instance), Instance, func(request *nats.Msg) { go Respond(ctx, request, handle) })
		if err != nil {
			return err
		}
	}
	return nil
}

// Respond sends a handler's answer, or its error.
func Respond(ctx context.Context, request *nats.Msg, handle Handler) {
	ctx, cancel := context.WithTimeout(ctx, load.CallTimeout)
	defer cancel()
	response, err := handle(ctx, request.Data)
	if err != nil {
		// Every kind of response begins alike, and the caller reads no further than a bad status.
		response = &avro.Response{Status: avro.Status{StatusCode: http.StatusInternalServerError, ReasonPhrase: err.Error()}}
	}
	data, err := response.AppendBinary(nil)
	if err == nil {
		err = request.Respond(data)
	}
	if err != nil {
		slog.Error("cannot respond", "error", err)
	}
}

var statusOK = avro.Status{StatusCode: http.StatusOK}

func replyTo(request avro.Header) avro.Header {
	return avro.Header{CorrelationID: request.CorrelationID, Timestamp: time.Now().UnixMilli()}
}

func (s service) getList(ctx context.Context, data []byte) (encoding.BinaryAppender, error) {
	var request avro.RelationGetRequest
	if err := request.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	list, err := s.list(ctx, request.TenantID, request.Entity)
	return &avro.RelationGetResponse{Header: replyTo(request.Header), Status: statusOK, Relations: list}, err
}

func (s service) getTree(ctx context.Context, data []byte) (encoding.BinaryAppender, error) {
	var request avro.RelationTreeGetRequest
	if err := request.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	tree, err := s.tree(ctx, request.TenantID, request.Entity)
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(tree)
	return &avro.RelationTreeGetResponse{Header: replyTo(request.Header), Status: statusOK, RelationTree: text}, err
}

func (s service) apply(ctx context.Context, data []byte) (encoding.BinaryAppender, error) {
	var request avro.Request
	if err := request.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	var batch relations.Batch
	if err := json.Unmarshal(request.Body, &batch); err != nil {
		return nil, err
	}
	if len(batch.Changes) != 1 {
		return nil, errors.New("a write holds one link or unlink")
	}
	changed, err := s.write(ctx, request.TenantID, batch.Changes[0])
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(relations.Result{Changed: changed})
	return Reply(request, body), err
}

// Reply is the response to an operation that has succeeded.
func Reply(request avro.Request, body []byte) *avro.Response {
	return &avro.Response{Header: replyTo(request.Header), Status: statusOK, Body: body}
}
