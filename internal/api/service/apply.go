package service

import (
	"bytes"
	"context"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/relations"
)

const resultBytes = len(`{"revision":9223372036854775807,"changed":false,"changes":,"omitted":9223372036854775807}`)

// decodedBytes bounds the batches that have been decoded and not yet answered.
const decodedBytes = 16 << 20

var errNoRoomToDecode = relations.Errorf(relations.ErrOverloaded, "earlier writes held this replica's memory for too long, and this one was not applied; try again shortly")

// applyHandler is [withJSON] for a batch. A change takes ten times the memory of its JSON once it
// is decoded, and admission counts only the JSON. So a batch waits as JSON until there is room for it.
func applyHandler() handler {
	h := withJSON((*Service).apply)
	decodeAndApply := h.call
	h.call = func(s *Service, ctx context.Context, call Call, body []byte) (Answer, error) {
		ctx, cancel := context.WithTimeout(ctx, engine.MaxWriteTime)
		defer cancel()
		claim := s.batches.Claim(call.Tenant)
		defer claim.Release()
		if !claim.Grow(ctx, decodedSize(body)) {
			return Answer{}, errNoRoomToDecode
		}
		return decodeAndApply(s, ctx, call, body)
	}
	return h
}

// decodedSize estimates, from above, what a batch's JSON takes once decoded. Every change, and
// every relation of a lease, starts with a brace or is null.
func decodedSize(body []byte) int {
	const relationBytes = int(unsafe.Sizeof(relations.Relation{}))
	items := bytes.Count(body, []byte("{")) + bytes.Count(body, []byte("null"))
	changes := min(items, relations.MaxChanges)
	leased := 0
	if mayHaveField(body, `"relations"`) {
		// Decoding stops after the first list that has an incomplete relation.
		leased = min(items, len(body)/strictjson.MinRelationBytes+relations.MaxLeasedRelations)
	}
	names := 0
	if mayHaveField(body, `"extends"`, `"between"`) {
		// A supertype, or an end of a pair, is a string. A null can stand for a whole pair.
		names = min(bytes.Count(body, []byte(`"`))/2+2*bytes.Count(body, []byte("null")), changes*(relations.MaxExtends+2*relations.MaxBetween))
	}
	// A slice has spare room: as much again while it is short, and about a quarter once it is long.
	changes += min(changes, changes/4+256)
	return changes*plan.ChangeBytes + 2*leased*relationBytes + 2*names*int(unsafe.Sizeof("")) + len(body)
}

// mayHaveField reports whether JSON has one of some quoted names, or an escape that could spell it.
func mayHaveField(body []byte, names ...string) bool {
	return bytes.Contains(body, []byte(`\u`)) || slices.ContainsFunc(names, func(name string) bool { return bytes.Contains(body, []byte(name)) })
}

func (s *Service) apply(ctx context.Context, call Call, batch relations.Batch) (relations.Result, int64, error) {
	if batch.Changes == nil {
		return relations.Result{}, 0, relations.Errorf(relations.ErrInvalid, "changes is missing")
	}
	// A bad request should not have to queue, nor need the database.
	if err := relations.CheckCorrelationID(call.CorrelationID); err != nil {
		return relations.Result{}, 0, err
	}
	batch, err := batch.Normalize()
	if err == nil {
		err = plan.CheckSchemas(batch.Changes)
	}
	if err == nil {
		err = s.checkOwners(ctx, call, batch.Changes)
	}
	if err != nil {
		return relations.Result{}, 0, err
	}

	result, err := s.graph.Write(ctx, call.Tenant, graphstore.Write{
		Batch: batch, Normalized: true, CorrelationID: call.CorrelationID, Caller: call.Caller, MaxListedBytes: call.MaxBytes,
	})
	if err != nil {
		return relations.Result{}, 0, err
	}
	listed, err := fitting(result.Changes, call.MaxBytes-resultBytes)
	result.Omitted += len(result.Changes) - listed
	result.Changes = result.Changes[:listed]
	return result, result.Revision, err
}
