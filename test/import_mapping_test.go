package test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

func TestMappedFilesBuildOnEachOther(t *testing.T) {
	r := newREST(t, "")
	places := url.QueryEscape(`{"path":"Where:site,floor"}`)
	assert.Equal(t, "2", r.expect(200, "POST /imports?mapping="+places, "Where\nNorth/1\nSouth/1\n").text("result", "linked"))
	r.refused("POST /imports?mapping="+url.QueryEscape(`{"id":"Tag"}`), "Tag\n1\n", "400 invalid-request", "`id` needs a type")
	r.refused("POST /imports?mapping="+url.QueryEscape(`{"ID":"Tag"}`), "Tag\n1\n", "400 invalid-request", `unknown field "ID"`)

	options := client.ImportOptions{Mapping: &relations.Mapping{
		ID: "tag", EntityType: "device", AssetTypeColumn: "model", Parent: &relations.EntityColumn{Column: "in"},
	}}
	_, err := importText(t, r.acme, "Tag,Model,In\na,,North/2\n", options)
	require.ErrorContains(t, err, `line 2, column 3 (In): "North/2" is no ID in the file or the tenant`)
	r.mustImport("Tag,Model,In\nb,Pt 100,a\na,,South/1\n", options)
	assert.Equal(t, edgeHeader+"DEVICE,a,CONTAINS,DEVICE,b\nFLOOR,South/1,CONTAINS,DEVICE,a\nSITE,South,CONTAINS,FLOOR,South/1\n",
		r.expect(200, "GET /exports?in=SITE/South", "").body)
	assert.Contains(t, r.answer("get", `{"entityType":"DEVICE","entityId":"b"}`), `"assetType":"PT_100"`)
}
