package httpapi

import (
	"cmp"
	"net/http"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var treeParameters = []string{"entityType", "entityId", "depth", "at"}

type linkRequest struct {
	SourceType   string `json:"sourceType"`
	SourceID     string `json:"sourceId"`
	RelationType string `json:"relationType"`
	TargetType   string `json:"targetType"`
	TargetID     string `json:"targetId"`
}

func (x *exchange) link() error   { return x.changeLink(relations.NewLink) }
func (x *exchange) unlink() error { return x.changeLink(relations.NewUnlink) }

func (x *exchange) changeLink(newChange func(relations.Entity, string, relations.Entity) relations.Change) error {
	var l linkRequest
	if err := x.readJSON(&l); err != nil {
		return err
	}
	source, target := relations.Entity{Type: l.SourceType, ID: l.SourceID}, relations.Entity{Type: l.TargetType, ID: l.TargetID}
	result, err := x.apply(newChange(source, l.RelationType, target))
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, result)
}

func (x *exchange) tree() error {
	request := wire.TreeRequest{Entity: relations.Entity{Type: x.query.Get("entityType"), ID: x.query.Get("entityId")}}
	if err := cmp.Or(parameter(x.query, "depth", parseCount, &request.Depth), parameter(x.query, "at", parseAt, &request.At)); err != nil {
		return err
	}
	answer, err := x.server.Service.Tree(x.ctx, x.call, request, nil)
	if err != nil {
		return err
	}
	return x.relay(answer)
}
