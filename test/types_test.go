package test

import (
	"encoding/json"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func declareJSON(fields string) string { return batchJSON("", `{"op":"declare",`+fields+`}`) }

func TestRecordMeetsTheSchemaOfItsAssetTypeOrElseItsEntityType(t *testing.T) {
	f := newFixture(t)
	f.answer("apply", declareJSON(`"assetType":"endpoint","schema":{"properties":{"battery":{"maximum":100}}}`))
	f.answer("apply", declareJSON(`"assetType":"PUMP","schema":{"required":["flow"]}`))
	f.assertRefusal("apply", onSensor("put", `,"properties":{"battery":101}`), "400 schema-violation", "battery")
	f.assertRefusal("apply", onSensor("put", `,"assetType":"PUMP","properties":{}`), "400 schema-violation", "flow")
	f.answer("apply", onSensor("put", `,"assetType":"PUMP","properties":{"battery":101,"flow":1}`))
	f.assertRefusal("apply", onSensor("merge", `,"properties":{"flow":null}`), "400 schema-violation", "flow")

	_, err := f.acme.Undeclare(t.Context(), relations.Declaration{AssetType: "PUMP"})
	require.NoError(t, err)
	f.answer("apply", onSensor("merge", `,"properties":{"flow":null}`))

	ref := "file://" + fileWith(t, []byte(`{}`))
	f.assertRefusal("apply", declareJSON(`"assetType":"A","schema":{"$ref":"`+ref+`"}`), "400 invalid-request", "changes[0]")
}

func TestIfDeclaredOnlyCreatesOrOnlyReplaces(t *testing.T) {
	f := newFixture(t)
	for _, name := range []string{`"assetType":"PUMP"`, `"relationType":"PUMP"`} {
		f.assertRefusal("apply", declareJSON(name+`,"ifDeclared":true`), "412 revision-mismatch", "PUMP")
		f.answer("apply", declareJSON(name+`,"ifDeclared":false`))
		f.assertRefusal("apply", declareJSON(name+`,"ifDeclared":false`), "412 revision-mismatch", "PUMP")
		f.answer("apply", declareJSON(name+`,"ifDeclared":true`))
		_, err := importText(t, f.acme, `{"op":"declare",`+name+`,"ifDeclared":false}`, client.ImportOptions{})
		require.ErrorIs(t, err, relations.ErrRevisionMismatch)
	}
}

func TestDeclarationThatDataBreaksNamesAnOffender(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Links("A/1 FEEDS A/2", "A/2 FEEDS A/1", "FLOOR/1 > ROOM/1", "ZONE/1 > ROOM/1"), putOf("PUMP/p", `{"flow":"high"}`))...)
	for fields, want := range map[string][2]string{
		`"relationType":"FEEDS","acyclic":true`:                               {"409 containment-loop", "A/1 > A/2"},
		`"relationType":"CONTAINS","singleSource":true`:                       {"409 several-sources", "ROOM/1"},
		`"relationType":"DRAINS","passive":"FEEDS"`:                           {"409 conflict", "FEEDS A/"},
		`"relationType":"DRAINS","alias":"FEEDS"`:                             {"409 conflict", "FEEDS A/"},
		`"assetType":"PUMP","schema":{"properties":{"flow":{"type":"null"}}}`: {"409 conflict", "PUMP/p"},
		`"relationType":"DRAINS","passive":"IS_MANAGED_BY"`:                   {"400 invalid-request", "built-in"},
		`"relationType":"CONTAINS","passive":"IS_IN"`:                         {"400 invalid-request", "IS_CONTAINED_BY"},
	} {
		f.assertRefusal("apply", declareJSON(fields), want[0], want[1])
	}
	assert.Equal(t, `{"revision":1,"types":[]}`, f.answer("types", ""))

	f.write(relations.NewDeclare(relations.Declaration{RelationType: relations.Contains, SingleSource: true}), relations.NewDelete(reference.Entity("ZONE/1")))
	f.write(relations.NewMove(reference.Entity("ROOM/1"), reference.Entity("FLOOR/2")))
	_, err := f.acme.Link(t.Context(), reference.Entity("ROOM/1"), relations.IsContainedBy, reference.Entity("ZONE/1"))
	assert.ErrorIs(t, err, relations.ErrSeveralSources)
}

func TestRulesHoldWhenRacedOnTwoReplicas(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	f.write(relations.NewDeclare(relations.Declaration{RelationType: "CARRIES", SingleSource: true, Acyclic: true}))
	for i := range 15 {
		name := fmt.Sprint("T", i)
		for what, pair := range map[string][]relations.Change{
			"two trucks claim one tracker": reference.Links("TRUCK/1 CARRIES TRACKER/"+name, "TRUCK/2 CARRIES TRACKER/"+name),
			"opposite links":               reference.Links("A/"+name+" CARRIES B/"+name, "B/"+name+" CARRIES A/"+name),
			"a schema and a record that breaks it": {
				relations.NewDeclare(relations.Declaration{AssetType: name, Schema: json.RawMessage(`{"required":["a"]}`)}), putOf(name+"/x", `{}`),
			},
		} {
			var won [2]bool
			var racers sync.WaitGroup
			for r, change := range pair {
				racers.Go(func() { won[r] = f.applyOn(fmt.Sprint("r", r+1), batchJSON("", asJSON(t, change))) == 200 })
			}
			racers.Wait()
			require.ElementsMatch(t, []bool{true, false}, won, what)
		}
	}
}

func TestRetiredPassiveNamesStayAliases(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("AHU/1 FEEDS ROOM/1", "ROOM/1 > DESK/1", "FLOOR/1 > ROOM/1")...)
	f.events()
	feeds := func(passive string) relations.Declaration {
		return relations.Declaration{RelationType: "FEEDS", Passive: passive}
	}
	known := []string{"INVERSE_OF_FEEDS"}
	for _, step := range []struct {
		change relations.Change
		shown  string
	}{
		{relations.NewDeclare(feeds("FED_BY")), "FED_BY"},
		{relations.NewDeclare(feeds("SUPPLIED_BY")), "SUPPLIED_BY"},
		{relations.NewUndeclare(feeds("")), "INVERSE_OF_FEEDS"},
	} {
		f.write(step.change)
		trees := testkit.LastTrees(f.events())
		assert.Len(t, trees, 2)
		assert.Contains(t, trees["DESK/1"], `"`+step.shown+`"`)

		known = append(known, step.shown)
		for _, name := range known {
			assert.False(t, f.write(reference.Links("ROOM/1 "+name+" AHU/1")...).Changed, name)
			list, err := f.acme.Relations(t.Context(), reference.Entity("ROOM/1"), client.RelationsOptions{RelationType: name})
			require.NoError(t, err)
			assert.Equal(t, []relations.Relation{{RelationType: step.shown, EntityType: "AHU", EntityID: "1"}}, list.Relations)
		}
	}
	assert.Equal(t, `{"revision":4,"types":[{"relationType":"FEEDS","alias":"FED_BY"},{"relationType":"FEEDS","alias":"SUPPLIED_BY"}]}`, f.answer("types", ""))
	f.assertRefusal("apply", declareJSON(`"relationType":"FED_BY"`), "409 conflict", "FEEDS")
	f.assertRefusal("apply", declareJSON(`"relationType":"HEATS","passive":"FED_BY"`), "409 conflict", "FEEDS")
}

func TestTypesArePagedToFitTheMessage(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 1024))
	want := map[relations.Kind][]relations.Declaration{}
	for i := range 25 {
		name := fmt.Sprintf("TYPE_%02d", i)
		for _, d := range []relations.Declaration{{RelationType: name}, {RelationType: name, Alias: "OF_" + name}, {AssetType: name}} {
			f.write(relations.NewDeclare(d))
			want[d.Kind()] = append(want[d.Kind()], d)
		}
	}
	want[""] = append(append(want[relations.KindAlias], want[relations.KindAsset]...), want[relations.KindRelation]...)
	for kind, declarations := range want {
		types, err := f.acme.Types(t.Context(), client.TypesOptions{Kind: kind})
		require.NoError(t, err)
		assert.Equal(t, declarations, types, kind)
	}
}
