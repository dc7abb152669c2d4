package natsapi

import (
	"context"
	"encoding"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// The ARMP requests' names among the operations, and the name of any that does not exist.
const (
	nameRelationGet = "relation-get"
	nameTreeGet     = "relation-tree-get"
	nameUnknown     = "unknown"
)

// request is one of the three kinds of message, decoded as far as it could be.
type request interface {
	envelope() (operation string, header avro.Header, tenant string)
	lane() service.Lane
	// answer may build its response in buf, and leave larger buffers there.
	answer(ctx context.Context, svc *service.Service, call service.Call, buf *buffers) (response, error)
	refuse(header avro.Header, refusal wire.Error) encoding.BinaryAppender
}

type response struct {
	message encoding.BinaryAppender
	// status points into message.
	status   *avro.Status
	revision int64
}

var (
	statusOK       = avro.Status{StatusCode: 200}
	statusAccepted = avro.Status{StatusCode: 202, ReasonPhrase: "the job has not ended yet"}
	statusCut      = avro.Status{StatusCode: 206, ReasonPhrase: "the tree is cut at 100 levels or the depth asked for, or to fit " + serverLimit}
)

func successOf(answer service.Answer) avro.Status {
	switch {
	case answer.Accepted:
		return statusAccepted
	case answer.Partial:
		return statusCut
	}
	return statusOK
}

func statusOf(refusal *relations.Error) avro.Status {
	return avro.Status{StatusCode: refusal.Status, ReasonPhrase: refusal.Message}
}

type relationGet struct{ avro.RelationGetRequest }

func parseRelationGet(msg *nats.Msg) (request, error) {
	r := new(relationGet)
	return r, r.UnmarshalBinary(msg.Data)
}

func (r *relationGet) envelope() (string, avro.Header, string) {
	return nameRelationGet, r.Header, r.TenantID
}

func (r *relationGet) lane() service.Lane { return service.Reads }

func (r *relationGet) answer(ctx context.Context, svc *service.Service, call service.Call, buf *buffers) (response, error) {
	list, revision, err := svc.List(ctx, call, r.Entity, r.RelationType, buf.list)
	buf.list = list
	message := &avro.RelationGetResponse{Header: replyHeader(r.CorrelationID), Status: statusOK, Relations: list}
	return response{message, &message.Status, revision}, err
}

func (r *relationGet) refuse(header avro.Header, refusal wire.Error) encoding.BinaryAppender {
	return &avro.RelationGetResponse{Header: header, Status: statusOf(&refusal.Error)}
}

type treeGet struct{ avro.RelationTreeGetRequest }

func parseTreeGet(msg *nats.Msg) (request, error) {
	r := new(treeGet)
	return r, r.UnmarshalBinary(msg.Data)
}

func (r *treeGet) envelope() (string, avro.Header, string) { return nameTreeGet, r.Header, r.TenantID }

func (r *treeGet) lane() service.Lane { return service.Reads }

func (r *treeGet) answer(ctx context.Context, svc *service.Service, call service.Call, buf *buffers) (response, error) {
	tree, err := svc.Tree(ctx, call, wire.TreeRequest{Entity: r.Entity}, buf.tree)
	buf.tree = tree.JSON
	message := &avro.RelationTreeGetResponse{Header: replyHeader(r.CorrelationID), Status: successOf(tree), RelationTree: tree.JSON}
	return response{message, &message.Status, tree.Revision}, err
}

func (r *treeGet) refuse(header avro.Header, refusal wire.Error) encoding.BinaryAppender {
	return &avro.RelationTreeGetResponse{Header: header, Status: statusOf(&refusal.Error)}
}

type operation struct {
	avro.Request
	name string
}

func parseOperation(msg *nats.Msg) (request, error) {
	messageType := msg.Subject[strings.LastIndexByte(msg.Subject, '.')+1:]
	name, ok := strings.CutSuffix(messageType, "-request")
	if !ok {
		name += " (without -request)"
	}
	r := &operation{name: name}
	return r, r.UnmarshalBinary(msg.Data)
}

func (r *operation) envelope() (string, avro.Header, string) {
	if !service.Has(r.name) {
		return nameUnknown, r.Header, r.TenantID
	}
	return r.name, r.Header, r.TenantID
}

func (r *operation) lane() service.Lane { return service.LaneOf(r.name) }

func (r *operation) answer(ctx context.Context, svc *service.Service, call service.Call, _ *buffers) (response, error) {
	call.Attachment = r.Attachment
	answer, err := svc.Operate(ctx, r.name, call, r.Body)
	message := &avro.Response{Header: replyHeader(r.CorrelationID), Status: successOf(answer), Body: answer.JSON, Attachment: answer.Attachment}
	return response{message, &message.Status, answer.Revision}, err
}

func (r *operation) refuse(header avro.Header, refusal wire.Error) encoding.BinaryAppender {
	body, _ := wire.Marshal(refusal) // Strings cannot fail.
	return &avro.Response{Header: header, Status: statusOf(&refusal.Error), Body: body}
}
