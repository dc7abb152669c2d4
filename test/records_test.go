package test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const sensor = `"entityType":"ENDPOINT","entityId":"t-7"`

// onSensor returns a batch of one change.
func onSensor(op, rest string) string { return batchJSON("", `{"op":"`+op+`",`+sensor+rest+`}`) }

func putOf(entity, properties string) relations.Change {
	return relations.NewPut(reference.Entity(entity), json.RawMessage(properties))
}

func TestRecordThroughItsLife(t *testing.T) {
	f := newFixture(t)
	f.assertRefusal("get", "{"+sensor+"}", "404 not-found", "ENDPOINT/t-7")
	f.write(reference.Links("ROOM/1 > ENDPOINT/t-7")...)
	f.events()
	const big = `123456789012345678901234567890`

	for _, step := range []struct{ op, rest, refusal, then string }{
		{"put", `,"ifRecordRevision":1,"properties":{}`, "412 revision-mismatch", ``},
		{"put", `,"ifRecordRevision":0,"properties":{"n":` + big + `, "a":1.50}`, "", `,"generation":0,"recordRevision":2,"properties":{"a":1.50,"n":` + big + `}`},
		{"put", `,"properties":{"a":1.50,"n":` + big + `}`, "", `,"generation":0,"recordRevision":2,"properties":{"a":1.50,"n":` + big + `}`},
		{"merge", `,"assetType":"heat pump","properties":{"a":null}`, "", `,"generation":1,"recordRevision":3,"assetType":"HEAT_PUMP","properties":{"n":` + big + `}`},
		{"put", `,"generation":7,"ifRecordRevision":3,"properties":{"b":"<\u0000>"}`, "", `,"generation":7,"recordRevision":4,"properties":{"b":"<\u0000>"}`},
		{"put", `,"generation":7,"properties":{"b":"<\u0000>"}`, "", `,"generation":7,"recordRevision":4,"properties":{"b":"<\u0000>"}`},
		{"put", `,"generation":7,"properties":{}`, "409 same-generation-but-different", ``},
		{"merge", `,"generation":6,"properties":{}`, "409 old-generation", ``},
		{"clear", `,"generation":6`, "409 old-generation", ``},
		{"put", `,"ifRecordRevision":0,"properties":{}`, "412 revision-mismatch", ``},
		{"delete", `,"ifRecordRevision":3`, "412 revision-mismatch", ``},
		{"put", `,"properties":{}`, "", `,"generation":8,"recordRevision":5,"properties":{}`},
		{"clear", `,"ifRecordRevision":5`, "", ``},
	} {
		if step.refusal != "" {
			f.assertRefusal("apply", onSensor(step.op, step.rest), step.refusal, "ENDPOINT/t-7")
			continue
		}
		f.answer("apply", onSensor(step.op, step.rest))
		assert.Equal(t, "{"+sensor+step.then+"}", f.answer("get", "{"+sensor+"}"))
	}
	assert.Empty(t, f.events())
}

func TestPropertiesAreAnObjectWithinLimits(t *testing.T) {
	f := newFixture(t)
	sized := func(bytes int) string { return `{"a":"` + strings.Repeat("x", bytes-len(`{"a":""}`)) + `"}` }
	nested := func(levels int) string {
		return `{"a":` + strings.Repeat("[", levels-1) + strings.Repeat("]", levels-1) + `}`
	}
	for properties, message := range map[string]string{
		sized(64<<10 + 1):  "65536",
		nested(33):         "32 levels",
		`null`:             "must be a JSON object",
		`[]`:               "must be a JSON object",
		`"{}"`:             "must be a JSON object",
		`{"a":1,"a":2}`:    "duplicate",
		`{"a":"\ud800 a"}`: "malformed",
		`{"a":1e1000}`:     "exponent",
	} {
		f.assertRefusal("apply", onSensor("put", `,"properties":`+properties), "400 invalid-request", message)
	}
	f.assertRefusal("apply", onSensor("put", ""), "400 invalid-request", "properties is missing")
	for _, properties := range []string{nested(32), sized(64 << 10)} {
		f.answer("apply", onSensor("put", `,"properties":`+properties))
	}
	f.assertRefusal("apply", onSensor("merge", `,"properties":{"b":1}`), "400 invalid-request", "once merged")
}

func TestLinkKeepsItsPropertiesWhichAreNoPartOfTrees(t *testing.T) {
	f := newFixture(t)
	link := reference.Links("ROOM/1 > ENDPOINT/t-7")[0]
	f.write(link)
	f.events()
	mounted := link
	mounted.Properties = json.RawMessage(`{"height":2.4}`)
	assert.Equal(t, relations.Result{Revision: 2, Changed: true}, f.write(mounted))
	assert.Equal(t, relations.Result{Revision: 2}, f.write(link))
	assert.Empty(t, f.events())
	assert.Equal(t, `{"revision":2,"relations":[{"relationType":"IS_CONTAINED_BY","entityType":"ROOM","entityId":"1","properties":{"height":2.4}}]}`,
		f.answer("relations", "{"+sensor+"}"))
}

func TestReadModifyWriteLosesNoUpdate(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	counter := reference.Entity("COUNTER/c")
	f.write(putOf("COUNTER/c", `{"n":0}`))
	increment := func() error {
		var properties struct{ N int }
		record, err := f.acme.Get(t.Context(), counter, client.GetOptions{})
		if err = errors.Join(err, json.Unmarshal(record.Properties, &properties)); err == nil {
			_, err = f.acme.Put(t.Context(), counter, fmt.Appendf(nil, `{"n":%d}`, properties.N+1), client.PutOptions{IfRecordRevision: &record.RecordRevision})
		}
		return err
	}
	var writers sync.WaitGroup
	for range 20 {
		writers.Go(func() {
			err := increment()
			for errors.Is(err, relations.ErrRevisionMismatch) || errors.Is(err, relations.ErrOverloaded) {
				err = increment()
			}
			assert.NoError(t, err)
		})
	}
	writers.Wait()
	assert.Contains(t, f.answer("get", asJSON(t, counter)), `"generation":20,"recordRevision":21,"properties":{"n":20}`)
}

func TestConcurrentMergesAllCount(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	want := map[string]int{}
	var writers sync.WaitGroup
	for i := range 100 {
		want[fmt.Sprint(i)] = i
		writers.Go(func() { f.answer("apply", onSensor("merge", fmt.Sprintf(`,"properties":{"%d":%[1]d}`, i))) })
	}
	writers.Wait()
	assert.Equal(t, "{"+sensor+`,"generation":99,"recordRevision":100,"properties":`+asJSON(t, want)+"}", f.answer("get", "{"+sensor+"}"))
}

func TestLifecycleEventsAndErasureTakeRecordsAndDeclarations(t *testing.T) {
	f := newFixture(t)
	fill := func() {
		link := reference.Links("A/a FEEDS B/b")[0]
		link.Properties = json.RawMessage(`{"a":1}`)
		f.write(link, putOf("ENDPOINT/t-7", `{}`), putOf("C/c", `{}`),
			relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: "FED_BY"}),
			relations.NewDeclare(relations.Declaration{AssetType: "C", Schema: json.RawMessage(`{}`)}))
	}
	awaitRevision := func(revision int64) {
		awaitStatus(t, f.acme, func(status relations.TenantStatus) bool { return status.Revision == revision })
	}
	fill()
	require.NoError(t, f.Conn.Publish(endpointGone, encode(t, &avro.EndpointUnregistered{EndpointID: "t-7"})))
	awaitRevision(2)
	assert.Equal(t, []string{"A/a", "B/b", "C/c"}, f.find(relations.Query{}))

	require.NoError(t, f.Conn.Publish(tenantGone, encode(t, &avro.TenantUnregistered{TenantID: "acme"})))
	awaitRevision(3)
	assert.Empty(t, f.find(relations.Query{}))
	assert.Equal(t, `{"revision":3,"types":[]}`, f.answer("types", ""))
	assert.NotContains(t, rowsOf(t, f.pool, "acme"), "relation_properties")

	fill()
	testkit.AwaitPublished(t, f.pool)
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	awaitStatus(t, f.acme, erased)
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, f.pool, "acme"))
	for _, wait := range []string{"0", "20"} {
		f.assertRefusal("watch", `{"after":4,"waitSeconds":`+wait+`}`, "410 revision-gone", "before revision 5")
	}
}
