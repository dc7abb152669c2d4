package warn_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/check"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/internal/model/query/warn"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const pumpSchema = `{"properties":{"flow":true,"motor":{"properties":{"torque":true}}},"required":["serialNumber"],
	"allOf":[{"$ref":"#/$defs/rated"},true],"$defs":{"rated":{"properties":{"watts":{}}}},"default":{"properties":{"colour":1}}}`

func estate(t *testing.T) *memory.Tenant {
	t.Helper()
	sensor := relations.NewPut(reference.Entity("ENDPOINT/t"), json.RawMessage(`{"address":{"city":"Bath"},"battery":17}`))
	sensor.AssetType = "THERMOMETER"
	changes := append(reference.Links("FAN/f FEEDS ROOM/1", "ROOM/1 > ENDPOINT/t"), sensor)
	changes[0].Properties = json.RawMessage(`{"airflow":450}`)
	tenant, err := reference.Tenant{}.Apply(changes)
	require.NoError(t, err)

	commit := reference.Tenant{}.CommitTo(tenant)
	for _, d := range []relations.Declaration{
		{AssetType: "PUMP", Schema: json.RawMessage(pumpSchema)},
		{AssetType: "THERMOMETER", Extends: []string{"SENSOR"}},
		{RelationType: "POWERS", Passive: "DRAWS_FROM", Between: [][2]string{{"BREAKER", "PUMP"}}},
	} {
		commit.Declarations = append(commit.Declarations, model.DeclarationChange{Declaration: d})
	}
	editor := memory.Empty().Edit()
	_, err = editor.Apply(&commit)
	require.NoError(t, err)
	return editor.Finish(commit.Version)
}

func checklist(t *testing.T, text string) warn.Checklist {
	t.Helper()
	query, err := syntax.Parse(text)
	require.NoError(t, err, text)
	_, err = check.Query(query)
	require.NoError(t, err, text)
	return warn.NewChecklist(query)
}

func warnings(t *testing.T, reader model.Reader, text string) []string {
	t.Helper()
	lines, err := checklist(t, text).Check(t.Context(), reader, nil)
	require.NoError(t, err, text)
	return lines
}

func TestASlipIsWarnedOfWithTheNearestName(t *testing.T) {
	tenant := estate(t)
	for _, c := range []struct{ match, what, nearest string }{
		{`(:Rom)`, `label "ROM"`, "ROOM"},
		{`(:FAN|THERMOMETRE)`, `label "THERMOMETRE"`, "THERMOMETER"},
		{`(n) WHERE n:SENSORS`, `label "SENSORS"`, "SENSOR"},
		{`(:BRAKER)`, `label "BRAKER"`, "BREAKER"},
		{`({entityType: 'room'})`, `label "room"`, "ROOM"},
		{`(n) WHERE 'THERMOMETRE' = n.assetType`, `label "THERMOMETRE"`, "THERMOMETER"},
		{`(:FEEDS)`, `label "FEEDS"`, ""},
		{`()-[:FEED]->()`, `relation type "FEED"`, "FEEDS"},
		{`()-[:FEEDS|POWER*]->()`, `relation type "POWER"`, "POWERS"},
		{`()-[:CONTAINED_BY]->()`, `relation type "CONTAINED_BY"`, "IS_CONTAINED_BY"},
		{`()-[:DRAW_FROM]->()`, `relation type "DRAW_FROM"`, "DRAWS_FROM"},
		{`()-[:INVERSE_OF_POWER]->()`, `relation type "INVERSE_OF_POWER"`, "DRAWS_FROM"},
		{`()-[:INVERSE_OF_HEATS]->()`, `relation type "INVERSE_OF_HEATS"`, ""},
		{`()-[r]->() WHERE r:FEED`, `relation type "FEED"`, "FEEDS"},
		{`(n) WHERE NOT (n)-[:MANAGE]->()`, `relation type "MANAGE"`, "MANAGES"},
		{`(n) WHERE n.Battery < 20`, `property "Battery"`, "battery"},
		{`({serial_number: 1})`, `property "serial_number"`, "serialNumber"},
		{`({entityID: 't'})`, `property "entityID"`, "entityId"},
		{`({id: 't'})`, `property "id"`, "entityId"},
		{`({city: 'Bath'})`, `property "city"`, ""},
		{`({torque: 1})`, `property "torque"`, ""},
		{`({colour: 1})`, `property "colour"`, ""},
		{`({airflow: 1})`, `property "airflow"`, "flow"},
		{"({`\x1b[2J`: 1})", `property "\x1b[2J"`, ""},
		{`()-[{airFlow: 1}]->()`, `relation property "airFlow"`, "airflow"},
		{`()-[r]->() WHERE r.entityId = 't'`, `relation property "entityId"`, ""},
	} {
		want := "the " + c.what + " is neither declared nor in use"
		if c.nearest != "" {
			want += `; did you mean "` + c.nearest + `"?`
		}
		assert.Equal(t, []string{want}, warnings(t, tenant, "MATCH "+c.match+" RETURN 1"), c.match)
	}
}

func TestNamesThatAreDeclaredOrInUsePass(t *testing.T) {
	assert.Empty(t, warnings(t, estate(t), `
		MATCH (n:Room|THERMOMETER|SENSOR|PUMP|BREAKER)-[r:feeds|INVERSE_OF_FEEDS|POWERS|DRAWS_FROM|SUPPORTS|IS_CONTROLLED_BY]->()
		RETURN n.entityType, n.entityId, n.assetType, n.battery, n.flow, n.motor, n.serialNumber, n.watts, r.airflow`))
}

func TestAKeyIsAPropertyOnlyOfANodeOrARelationship(t *testing.T) {
	tenant := estate(t)
	const node, relationship, neither = `the property "oops"`, `the relation property "oops"`, ""
	for rest, want := range map[string]string{
		`RETURN n['oops']`:                                   node,
		`RETURN inherited(n, 'oops')`:                        node,
		`RETURN properties(n).oops`:                          node,
		`RETURN n.oops.battery`:                              node,
		`RETURN 1 ORDER BY n.oops`:                           node,
		`RETURN sum(n.oops)`:                                 node,
		`RETURN n.oops, count(*)`:                            node,
		`WITH n AS a WITH a AS b RETURN b.oops`:              node,
		`WITH n, count(*) AS c RETURN n.oops`:                node,
		`WITH collect(n) AS l UNWIND l AS x RETURN x.oops`:   node,
		`RETURN head(collect(n)).oops`:                       node,
		`RETURN [x IN nodes(p)[1..] | x.oops]`:               node,
		`RETURN [x IN nodes(p) WHERE x:ROOM][0].oops`:        node,
		`RETURN [x IN rs | endNode(x)][0].oops`:              node,
		`RETURN [(n)-->(x) | x][0].oops`:                     node,
		`RETURN ([n] + nodes(p))[0].oops`:                    node,
		`RETURN coalesce(null, n).oops`:                      node,
		`RETURN (CASE WHEN n.battery > 1 THEN n END).oops`:   node,
		`RETURN COUNT { MATCH (x) WHERE x.oops = n.oops }`:   node,
		`RETURN r.oops`:                                      relationship,
		`RETURN all(x IN rs WHERE x.oops)`:                   relationship,
		`RETURN last(relationships(p)).oops`:                 relationship,
		`RETURN reduce(s = 0, x IN rs | s + x.oops)`:         relationship,
		`RETURN n.address.oops`:                              neither,
		`RETURN {oops: n}.oops`:                              neither,
		`RETURN $given.oops, n[$oops]`:                       neither,
		`RETURN date('2020-01-01').year`:                     neither,
		`RETURN coalesce(n, {oops: 1}).oops`:                 neither,
		`UNWIND $rows AS x RETURN x.oops`:                    neither,
		`WITH n.address AS n RETURN n.oops`:                  neither,
		`RETURN [x IN nodes(p) | {oops: x.battery}][0].oops`: neither,
	} {
		got := strings.Join(warnings(t, tenant, "MATCH p = (n)-[r]->()-[rs*]->() "+rest), "\n")
		assert.Equal(t, want, strings.TrimSuffix(got, " is neither declared nor in use"), rest)
	}
}

func TestAComparisonThatCanNeverHoldIsWarnedOf(t *testing.T) {
	tenant := estate(t)
	for condition, want := range map[string]string{
		`n.battery < date('2020-01-01')`:                                  "n.battery is never a date, since a record holds that as text; compare date(n.battery)",
		`datetime() - duration('P1D') >= n.address.at`:                    "n.address.at is never a datetime, since a record holds that as text; compare datetime(n.address.at)",
		`r.airflow = duration('PT1H')`:                                    "r.airflow is never a duration, since a record holds that as text; compare duration(r.airflow)",
		`n.battery < date() OR n.battery > date()`:                        "n.battery is never a date, since a record holds that as text; compare date(n.battery)",
		`n.battery <> null`:                                               "a comparison of n.battery with null is never true; write n.battery IS NULL, or IS NOT NULL",
		`n.entityType = 'ROOM' OR n.entityType < 'S' OR n.entityId = 'x'`: "",
		`date(n.battery) < date()`:                                        "",
		`n.battery < date().year`:                                         "",
		`n.battery * duration('P1D') IS NULL`:                             "",
		`{day: date()}.day = date()`:                                      "",
	} {
		assert.Equal(t, want, strings.Join(warnings(t, tenant, "MATCH (n)-[r]->() WHERE "+condition+" RETURN 1"), "\n"), condition)
	}
}

func TestATypeWithNoColonIsWarnedOf(t *testing.T) {
	tenant := estate(t)
	const lacksColon = `%q is a variable here, and fits anything; a %s needs a colon before it`
	for text, want := range map[string]string{
		`MATCH (ROOM), (ROOM)-->() RETURN ROOM`:               fmt.Sprintf(lacksColon, "ROOM", "label"),
		`MATCH (Sensor) RETURN 1`:                             fmt.Sprintf(lacksColon, "Sensor", "label"),
		`MATCH ()-[MANAGES]->() RETURN 1`:                     fmt.Sprintf(lacksColon, "MANAGES", "relation type"),
		`MATCH ()-[DRAWS_FROM*]->() RETURN 1`:                 fmt.Sprintf(lacksColon, "DRAWS_FROM", "relation type"),
		`MATCH (room)-[ROOM]->(A) RETURN 1`:                   "",
		`MATCH (Room:ROOM), (Room)-->() RETURN 1`:             "",
		`MATCH (n) WITH n AS Room MATCH (Room)-->() RETURN 1`: "",
	} {
		assert.Equal(t, want, strings.Join(warnings(t, tenant, text), "\n"), text)
	}
}

func TestTheFirstTenSlipsAreEachWarnedOfOnce(t *testing.T) {
	var items, want []string
	for i := 30; i > 0; i-- {
		items = append(items, fmt.Sprintf("n.k%d, n.k30", i))
		want = append(want, fmt.Sprintf(`the property "k%d" is neither declared nor in use`, i))
	}
	assert.Equal(t, want[:10], warnings(t, estate(t), "MATCH (n) RETURN ["+strings.Join(items, ", ")+"]"))
}

func TestShapesTakeNoExponentialTime(t *testing.T) {
	text := "MATCH (n) " + strings.Repeat("WITH coalesce(n, n) AS n ", 80) + "RETURN n.oops"
	assert.Len(t, warnings(t, estate(t), text), 1)
}

var errUnreadable = errors.New("the declarations cannot be read")

type withoutDeclarations struct{ *memory.Tenant }

func (withoutDeclarations) Declarations(context.Context, model.DeclarationScan) ([]relations.Declaration, error) {
	return nil, errUnreadable
}

func TestOnlyANameThatIsNotInUseReadsTheDeclarations(t *testing.T) {
	reader := withoutDeclarations{estate(t)}
	assert.Empty(t, warnings(t, reader, `MATCH (n:SENSOR)<-[:CONTAINS|FEEDS]-(:ROOM) RETURN n.battery`))

	_, err := checklist(t, `MATCH (n) RETURN n.flow`).Check(t.Context(), reader, nil)
	assert.ErrorIs(t, err, errUnreadable)
}

func TestDeclaredNamesAreCharged(t *testing.T) {
	meter := budget.New(nil, nil)
	_, err := checklist(t, `MATCH (n) RETURN n.flow`).Check(t.Context(), estate(t), meter)
	require.NoError(t, err)
	assert.Positive(t, meter.Used())
}
