package httpapi

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// assetType is a declaration in Kaa's shape. Its ID is its name.
type assetType struct {
	ID   string `json:"id"`
	Type string `json:"type"`
	assetTypeContent
}

// assetTypeRequest also accepts the body that a GET returns.
type assetTypeRequest struct {
	ID   string `json:"id,omitempty"`
	Type string `json:"type,omitempty"`
	assetTypeContent
}

type assetTypeContent struct {
	DisplayName string `json:"displayName,omitempty"`
	Description string `json:"description,omitempty"`
	Schema      string `json:"definitionJsonSchema,omitempty"`
	UISchema    string `json:"uiJsonSchema,omitempty"`
	// Extends is not Kaa's. A PUT without it keeps the supertypes.
	Extends []string `json:"extends,omitzero"`
}

func assetTypeOf(d relations.Declaration) assetType {
	return assetType{d.AssetType, d.AssetType, assetTypeContent{d.DisplayName, d.Description, string(d.Schema), string(d.UISchema), d.Extends}}
}

// declaration returns what the request declares under a name, which any name in it must agree with.
func (r assetTypeRequest) declaration(name string) (d relations.Declaration, err error) {
	for _, other := range []string{r.ID, r.Type} {
		if folded, _ := typeName("", other); other != "" && folded != name {
			return d, relations.Errorf(relations.ErrInvalid, "id and type must both name %s, since an asset type's ID is its name", name)
		}
	}
	schema, schemaErr := parseObject("definitionJsonSchema", r.Schema)
	uiSchema, uiErr := parseObject("uiJsonSchema", r.UISchema)
	d = relations.Declaration{AssetType: name, Extends: r.Extends, DisplayName: r.DisplayName, Description: r.Description, Schema: schema, UISchema: uiSchema}
	return d, cmp.Or(schemaErr, uiErr)
}

// eachAssetType goes in order of name, at one revision, until visit returns false.
func (x *exchange) eachAssetType(visit func(assetType) bool) error {
	request := wire.TypesRequest{Kind: relations.KindAsset}
	for {
		page, revision, err := x.server.Service.Types(x.ctx, x.call, request)
		if err != nil {
			return err
		}
		x.revision = revision
		for _, d := range page.Types {
			if !visit(assetTypeOf(d)) {
				return nil
			}
		}
		if page.NextPageToken == "" {
			return nil
		}
		request.PageToken = page.NextPageToken
	}
}

// findAssetType returns nil if the name is not declared.
func (x *exchange) findAssetType(name string, at relations.At) (*assetType, error) {
	d, revision, err := x.server.Service.AssetType(x.ctx, x.call, name, at)
	if err != nil {
		return nil, err
	}
	x.revision = revision
	if d == nil {
		return nil, nil
	}
	return new(assetTypeOf(*d)), nil
}

func noAssetType(name string) error {
	return relations.Errorf(relations.ErrNotFound, "there is no asset type %.80q", name)
}

// namedAssetType returns the name in the path. No type has one that is malformed.
func (x *exchange) namedAssetType() (string, error) {
	name, err := typeName("id", x.r.PathValue("id"))
	if err != nil {
		return "", noAssetType(x.r.PathValue("id"))
	}
	return name, nil
}

func (x *exchange) listAssetTypes() error {
	paging, err := x.readPaging(listPaging{})
	if err != nil {
		return err
	}
	page := newListBuilder(paging)
	err = x.eachAssetType(func(item assetType) bool {
		page.TotalElements++
		return (page.TotalElements-1)/page.Size != page.Page || page.add(item)
	})
	if err != nil {
		return err
	}
	return x.sendList(page)
}

func (x *exchange) getAssetType() error {
	name, err := x.namedAssetType()
	if err != nil {
		return err
	}
	found, err := x.findAssetType(name, relations.At{})
	if found == nil {
		return cmp.Or(err, noAssetType(name))
	}
	return x.sendJSON(http.StatusOK, found)
}

func (x *exchange) createAssetType() error {
	var request assetTypeRequest
	readErr := x.readJSON(&request)
	name, err := typeName("type", request.Type)
	if err := cmp.Or(readErr, err); err != nil {
		return err
	}
	declared, err := x.declare(name, request, false)
	if err != nil {
		return err
	}
	return x.created("/asset-types/"+name, declared)
}

func (x *exchange) replaceAssetType() error {
	var request assetTypeRequest
	name, err := x.namedAssetType()
	if err := cmp.Or(err, x.readJSON(&request)); err != nil {
		return err
	}
	declared, err := x.declare(name, request, true)
	if err != nil {
		return err
	}
	return x.sendJSON(http.StatusOK, declared)
}

func (x *exchange) declare(name string, request assetTypeRequest, mustExist bool) (assetType, error) {
	d, err := request.declaration(name)
	if err != nil {
		return assetType{}, err
	}
	change := relations.NewDeclare(d)
	change.IfDeclared = &mustExist
	result, err := x.apply(change)
	switch {
	case errors.Is(err, relations.ErrRevisionMismatch) && mustExist:
		return assetType{}, noAssetType(name)
	case errors.Is(err, relations.ErrRevisionMismatch):
		return assetType{}, relations.Errorf(relations.ErrConflict, "there is an asset type %s already; PUT replaces it", name)
	case err != nil || !mustExist && d.Extends == nil:
		return assetTypeOf(d), err
	}
	// Only the tenant knows the supertypes that it has kept.
	declared, err := x.findAssetType(name, relations.At{Revision: &result.Revision})
	if declared == nil {
		return assetType{}, relations.Errorf(relations.ErrOutcomeUnknown, "%s was declared at revision %d, but could not be read back", name, result.Revision)
	}
	return *declared, err
}

func (x *exchange) deleteAssetType() error {
	name, err := x.namedAssetType()
	if err != nil {
		return err
	}
	result, err := x.apply(relations.NewUndeclare(relations.Declaration{AssetType: name}))
	if err != nil || !result.Changed {
		return cmp.Or(err, noAssetType(name))
	}
	x.writeHeader(http.StatusNoContent)
	return nil
}
