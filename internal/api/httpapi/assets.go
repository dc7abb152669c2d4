package httpapi

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const assetEntityType = "ASSET"

// asset is a record in Kaa's shape. One that was written some other way may have no asset type.
type asset struct {
	ID          string `json:"id"`
	AssetTypeID string `json:"assetTypeId,omitempty"`
	Definition  string `json:"definition"`
}

// assetRequest also accepts the body that a GET returns.
type assetRequest struct {
	ID          string `json:"id,omitempty"`
	AssetTypeID string `json:"assetTypeId"`
	Definition  string `json:"definition"`
}

type assetListRequest struct {
	AssetTypeID string   `json:"assetTypeId,omitempty"`
	Is          []string `json:"is,omitzero"`
	Filter      string   `json:"filter,omitempty"`
	Text        string   `json:"text,omitempty"`
	listPaging
}

func assetOf(record relations.Record) asset {
	return asset{record.ID, record.AssetType, cmp.Or(string(record.Properties), object.Empty)}
}

func entityTag(record relations.Record) string {
	return `"` + strconv.FormatInt(record.RecordRevision, 10) + `"`
}

// readAsset returns the change that puts the body's asset. Its own ID must be empty, or else ownID.
func (x *exchange) readAsset(id, ownID string) (put relations.Change, err error) {
	var request assetRequest
	readErr := x.readJSON(&request)
	name, nameErr := typeName("assetTypeId", request.AssetTypeID)
	definition, definitionErr := parseObject("definition", request.Definition)
	switch err := cmp.Or(readErr, nameErr, definitionErr); {
	case err != nil:
		return put, err
	case definition == nil:
		return put, relations.Errorf(relations.ErrInvalid, "definition is missing")
	case request.ID != "" && request.ID != ownID:
		return put, relations.Errorf(relations.ErrInvalid, "id cannot be chosen or changed")
	}
	if found, err := x.findAssetType(name, relations.At{}); found == nil {
		return put, cmp.Or[error](err, relations.Errorf(relations.ErrInvalid, "assetTypeId %s is not a declared asset type", name))
	}
	put = relations.NewPut(relations.Entity{Type: assetEntityType, ID: id}, definition)
	put.AssetType = name
	return put, nil
}

// findAsset returns the record that the path names.
func (x *exchange) findAsset() (relations.Record, error) {
	entity := relations.Entity{Type: assetEntityType, ID: x.r.PathValue("id")}
	missing := relations.Errorf(relations.ErrNotFound, "there is no asset %.80q", entity.ID)
	if _, err := entity.Normalize(); err != nil {
		return relations.Record{}, missing
	}
	record, revision, err := x.server.Service.Get(x.ctx, x.call, wire.GetRequest{Entity: entity})
	x.revision = revision
	renamed := errors.As(err, new(*relations.RenamedError))
	if errors.Is(err, relations.ErrNotFound) && !renamed || err == nil && record.RecordRevision == 0 {
		err = missing
	}
	return record, err
}

// changeAsset writes what edit makes of the record, if If-Match allows, and returns the asset as it then is.
func (x *exchange) changeAsset(edit func(relations.Record) (relations.Change, error)) (record relations.Record, err error) {
	var refusal error // A failed precondition is final, unlike the mismatch of a lost race.
	err = x.readAndWrite(func() (err error) {
		if record, err = x.findAsset(); err != nil {
			return err
		}
		refusal = checkIfMatch(x.r.Header.Values("If-Match"), entityTag(record))
		if refusal != nil {
			return nil
		}
		change, err := edit(record)
		if err == nil {
			record, err = x.writeAsset(change, record.RecordRevision)
		}
		return err
	})
	return record, cmp.Or(err, refusal)
}

func (x *exchange) writeAsset(change relations.Change, recordRevision int64) (relations.Record, error) {
	change.IfRecordRevision = new(recordRevision)
	result, err := x.apply(change)
	if result.Changed {
		recordRevision = result.Revision
	}
	return relations.Record{Entity: change.Entity(), RecordRevision: recordRevision, AssetType: change.AssetType, Properties: change.Properties}, err
}

func checkIfMatch(header []string, tag string) error {
	if len(header) == 0 {
		return nil
	}
	for wanted := range strings.SplitSeq(strings.Join(header, ","), ",") {
		wanted = strings.TrimSpace(wanted)
		if wanted == tag || wanted == "*" {
			return nil
		}
	}
	return relations.Errorf(relations.ErrRevisionMismatch, "the asset's ETag is %s, which If-Match does not have", tag)
}

func (x *exchange) sendAsset(record relations.Record, err error) error {
	if err != nil {
		return err
	}
	x.w.Header().Set("ETag", entityTag(record))
	return x.sendJSON(http.StatusOK, assetOf(record))
}

func (x *exchange) createAsset() error {
	put, err := x.readAsset(uuid.NewString(), "")
	if err != nil {
		return err
	}
	record, err := x.writeAsset(put, 0)
	if err != nil {
		return err
	}
	x.w.Header().Set("ETag", entityTag(record))
	return x.created("/assets/"+record.ID, assetOf(record))
}

func (x *exchange) getAsset() error {
	record, err := x.findAsset()
	return x.sendAsset(record, cmp.Or(err, checkIfMatch(x.r.Header.Values("If-Match"), entityTag(record))))
}

func (x *exchange) replaceAsset() error {
	put, err := x.readAsset(x.r.PathValue("id"), x.r.PathValue("id"))
	if err != nil {
		return err
	}
	return x.sendAsset(x.changeAsset(func(relations.Record) (relations.Change, error) { return put, nil }))
}

func (x *exchange) patchAsset() error {
	var request patchRequest
	if err := x.readJSON(&request); err != nil {
		return err
	}
	return x.sendAsset(x.changeAsset(func(record relations.Record) (relations.Change, error) {
		definition, err := request.applyTo([]byte(assetOf(record).Definition))
		put := relations.NewPut(record.Entity, definition)
		put.AssetType = record.AssetType
		return put, err
	}))
}

func (x *exchange) deleteAsset() error {
	_, err := x.changeAsset(func(record relations.Record) (relations.Change, error) {
		return relations.NewDelete(record.Entity), nil
	})
	if err == nil {
		x.writeHeader(http.StatusNoContent)
	}
	return err
}

func (x *exchange) listAssets() error {
	var request assetListRequest
	err := x.readJSON(&request)
	if err == nil && request.AssetTypeID != "" {
		request.AssetTypeID, err = typeName("assetTypeId", request.AssetTypeID)
	}
	if err != nil {
		return err
	}
	paging, err := x.readPaging(request.listPaging)
	if err != nil {
		return err
	}
	found, err := x.server.Service.ListRecords(x.ctx, x.call, search.Listing{
		Type: assetEntityType, AssetType: request.AssetTypeID, Is: request.Is, Filter: request.Filter, Text: request.Text,
		Offset: paging.Page * paging.Size, Limit: paging.Size, MaxBytes: maxBodyBytes,
	})
	if err != nil {
		return err
	}
	page := newListBuilder(paging)
	x.revision, page.TotalElements = found.Revision, found.Total
	for _, record := range found.Records {
		page.add(assetOf(record))
	}
	return x.sendList(page)
}
