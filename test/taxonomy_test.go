package test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func extending(name string, supertypes ...string) relations.Change {
	return relations.NewDeclare(relations.Declaration{AssetType: name, Extends: append([]string{}, supertypes...)})
}

func containing(pairs ...[2]string) relations.Change {
	return relations.NewDeclare(relations.Declaration{RelationType: relations.Contains, Between: pairs})
}

func putAs(entity, assetType string) relations.Change {
	put := putOf(entity, `{}`)
	put.AssetType = assetType
	return put
}

func TestIsFollowsTheDeclarations(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("ROOM/1 > PROBE/p", "ROOM/1 > ENDPOINT/e"), putAs("ENDPOINT/e", "THERMOMETER"), extending("PROBE", "SENSOR"))...)
	sensors := relations.Query{Is: []string{"sensor"}}
	inRoom := relations.Query{Is: sensors.Is, In: new(reference.Entity("ROOM/1"))}
	assert.Equal(t, []string{"PROBE/p"}, f.find(sensors))
	watches := []func() []string{f.watch(sensors, client.WatchOptions{After: new(int64(1))}), f.watch(inRoom, client.WatchOptions{After: new(int64(1))})}

	f.write(extending("THERMOMETER", "PROBE"))
	assert.Equal(t, []string{"ENDPOINT/e", "PROBE/p"}, f.find(inRoom))
	for _, batch := range watches {
		assert.Regexp(t, `^\[\{"change":"appeared",[^ ]*"entityId":"e",[^ ]* \{"change":"synced"`, fmt.Sprint(batch()))
	}
	f.write(relations.NewUndeclare(relations.Declaration{AssetType: "PROBE"}))
	for _, batch := range watches {
		assert.Equal(t, []string{
			`{"change":"disappeared","revision":3,"entityType":"ENDPOINT","entityId":"e"}`,
			`{"change":"disappeared","revision":3,"entityType":"PROBE","entityId":"p"}`, synced(3),
		}, batch())
	}

	f.assertRefusal("find", `{"is":[]}`, "400 invalid-request", "is must have from 1")
	f.assertRefusal("find", `{"is":["A",""]}`, "400 invalid-request", "is[1]")
	for fields, message := range map[string]string{
		`"relationType":"R","extends":[]`:                                   "only an asset type has extends",
		`"assetType":"A","between":[]`:                                      "only a relation type has between",
		`"assetType":"A","extends":["B","?"]`:                               "extends[1]",
		`"assetType":"A","extends":["B"` + strings.Repeat(`,"B"`, 64) + `]`: "changes[0]: extends has 65 entries",
		`"relationType":"R","between":[["A"]]`:                              "between[0]: expected an array of 2",
		`"relationType":"R","between":[["A","B","C"]]`:                      "between[0]: expected an array of 2",
		`"relationType":"R","between":[["A",""]]`:                           "between[0][1] is missing",
	} {
		f.assertRefusal("apply", declareJSON(fields), "400 invalid-request", message)
	}
}

func TestSupertypesAndPairsAreKeptUntilRemoved(t *testing.T) {
	f := newFixture(t)
	declare := func(asset, relation string) {
		f.answer("apply", batchJSON("", `{"op":"declare","assetType":"A",`+asset+`},{"op":"declare","relationType":"R",`+relation+`}`))
	}
	declare(`"extends":["c","b","C"]`, `"between":[["a","b"]]`)
	declare(`"displayName":"a"`, `"acyclic":true`)
	const kept = `"types":[{"assetType":"A","extends":["C","B"],"displayName":"a"},{"relationType":"R","acyclic":true,"between":[["A","B"]]}]}`
	assert.Equal(t, `{"revision":2,`+kept, f.answer("types", ""))

	declare(`"extends":[]`, `"between":[]`)
	assert.Equal(t, `{"revision":3,"types":[{"assetType":"A"},{"relationType":"R"}]}`, f.answer("types", ""))
	assert.Regexp(t, `"assetType":"A","extends":\[\].*"relationType":"R","between":\[\]`, f.answer("history", `{"after":2}`))

	// The second revert undoes the first.
	for i, want := range []string{`{"revision":4,` + kept, `{"revision":5,"types":[{"assetType":"A"},{"relationType":"R"}]}`} {
		_, err := f.acme.Revert(t.Context(), int64(3+i), client.RevertOptions{})
		require.NoError(t, err)
		assert.Equal(t, want, f.answer("types", ""))
	}
}

func TestBetweenHoldsInImportsAndReverts(t *testing.T) {
	f := newFixture(t)
	typed := f.write(putAs("E/e", "PROBE")).Revision
	extended := f.write(extending("PROBE", "SENSOR")).Revision
	// The last link comes after more than one lookup's worth that only their supertypes allow.
	links := append(reference.Fan("ROOM/1", "PROBE", 2100), reference.Links("ROOM/1 > E/e", "ROOM/1 > E/new")...)
	f.mustImport(jsonLines(t, append(links, putAs("E/new", "SENSOR"), containing([2]string{"ROOM", "SENSOR"}))...), client.ImportOptions{})

	for want, change := range map[string]relations.Change{
		"E/e (asset type PROBE) to ROOM/2; it is allowed only between ROOM:SENSOR": reference.Links("E/e > ROOM/2")[0],
		"ROOM/1 to E/e;":                  relations.NewClear(reference.Entity("E/e")),
		"ROOM/1 to E/new (asset type X);": putAs("E/new", "X"),
		"ROOM/1 to E/e (asset type PROBE": extending("PROBE"),
		"ROOM/1 to E/new (asset type SEN": containing([2]string{"ROOM", "PROBE"}),
	} {
		_, err := importText(t, f.acme, jsonLines(t, putOf("X/x", `{}`), change), client.ImportOptions{})
		require.ErrorIs(t, err, relations.ErrConflict, want)
		assert.ErrorContains(t, err, "line 2: CONTAINS cannot join "+want)
		_, err = f.acme.Apply(t.Context(), relations.Batch{Changes: []relations.Change{putOf("X/x", `{}`), change}})
		assert.ErrorContains(t, err, "changes[1]: CONTAINS cannot join "+want)
	}
	for _, revision := range []int64{typed, extended} {
		_, err := f.acme.Revert(t.Context(), revision, client.RevertOptions{})
		require.ErrorIs(t, err, relations.ErrConflict)
		assert.ErrorContains(t, err, "CONTAINS cannot join ROOM/1 to E/e")
	}
}

func TestLeaseExpiresThoughALinkDependsOnItsAssetType(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	put := leasedPut("E/e", "gw", 2)
	put.AssetType = "PROBE"
	f.write(append(reference.Links("ROOM/1 > E/e", "SHELF/1 > E/e"), put, containing([2]string{"ROOM", "PROBE"}, [2]string{"SHELF", "E"}))...)
	f.pass(leaseTimeout + tick)
	f.pass(2 * time.Second)

	assert.Empty(t, f.find(relations.Query{Is: []string{"PROBE"}}))
	assert.Equal(t, []string{"SHELF/1"}, f.find(relations.Query{Above: new(reference.Entity("E/e"))}))
}

func TestRESTAssetTypesKeepTheirSupertypes(t *testing.T) {
	r := newREST(t, "")
	assert.JSONEq(t, `{"id":"PUMP","type":"PUMP","extends":["MACHINE"]}`, r.expect(201, "POST /asset-types", `{"type":"PUMP","extends":["machine"]}`).body)
	const named = `{"id":"PUMP","type":"PUMP","displayName":"Pump","extends":["MACHINE"]}`
	assert.JSONEq(t, named, r.expect(200, "PUT /asset-types/PUMP", `{"displayName":"Pump"}`).body)
	assert.JSONEq(t, named, r.expect(200, "GET /asset-types/PUMP", "").body)
	r.expect(201, "POST /asset-types", `{"type":"MACHINE","definitionJsonSchema":"{\"required\":[\"kw\"]}"}`)
	r.refused("POST /assets", assetBody(t, "PUMP", `{}`), "400 schema-violation", "MACHINE, which PUMP extends")
	r.expect(201, "POST /assets", assetBody(t, "PUMP", `{"kw":4}`))

	assert.Contains(t, r.expect(200, "POST /assets/list", `{"is":["MACHINE"]}`).body, `"totalElements":1`)
	assert.JSONEq(t, `{"id":"PUMP","type":"PUMP"}`, r.expect(200, "PUT /asset-types/PUMP", `{"extends":[]}`).body)
	assert.Contains(t, r.expect(200, "POST /assets/list", `{"is":["MACHINE"]}`).body, `"totalElements":0`)
}
