package test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// writeBatteries makes revision 1: a room with two sensors.
func (f *fixture) writeBatteries() {
	f.write(append(reference.Links("ROOM/101 > SENSOR/a", "ROOM/101 > SENSOR/b"),
		relations.NewPut(reference.Entity("SENSOR/a"), []byte(`{"battery":5,"name":"=cmd()"}`)),
		relations.NewPut(reference.Entity("SENSOR/b"), []byte(`{"battery":80,"name":"Küche, east"}`)))...)
}

// queryRows returns all of a query's rows, each as a T.
func queryRows[T any](t testing.TB, c *client.Client, text string, options client.QueryOptions) []T {
	t.Helper()
	answer, err := c.Query(t.Context(), text, options)
	require.NoError(t, err)
	rows, err := client.CollectRows[T](t.Context(), answer)
	require.NoError(t, err)
	return rows
}

func TestQueryShowsThePresentAndThePast(t *testing.T) {
	for name, cacheBytes := range map[string]int{"from memory": 1 << 20, "from Postgres": 0} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, func(config *app.Config) { config.CacheBytes = cacheBytes })
			f.writeBatteries()
			const low = `{"query":"MATCH (r:ROOM)-[:CONTAINS*]->(s) WHERE s.battery < $low RETURN r.entityId AS room, count(s)","parameters":{"low":20}`
			const before = `{"revision":1,"columns":["room","count(s)"],"rows":[["101",1]]}`
			assert.Equal(t, before, f.answer(wire.Query, low+`}`))

			f.write(relations.NewPut(reference.Entity("SENSOR/b"), []byte(`{"battery":19}`)))
			assert.Equal(t, `{"revision":2,"columns":["room","count(s)"],"rows":[["101",2]]}`, f.answer(wire.Query, low+`}`))
			assert.Equal(t, before, f.answer(wire.Query, low+`,"at":1}`))
			f.assertRefusal(wire.Query, low+`,"at":3}`, "410 revision-gone", "no revision 3")
			assert.Empty(t, queryRows[any](t, f.Client(t, "other"), "MATCH (n) RETURN n", client.QueryOptions{}))
		})
	}
}

func TestQueryFaultsHaveTheirPlace(t *testing.T) {
	f := newFixture(t)
	f.assertRefusal(wire.Query, `{"query":"MATCH (n)\nRETURN m"}`, "400 invalid-query", "line 2, column 8: ")
	f.assertRefusal(wire.Query, `{"query":"RETURN 1 / $n","parameters":{"n":0}}`, "400 invalid-query", "line 1, column ")
	f.assertRefusal(wire.Query, `{"query":"MATCH (n) RETURN $low"}`, "400 invalid-query", "$low")
	f.assertRefusal(wire.Query, `{"query":"MATCH (n) DELETE n"}`, "400 invalid-query", "column 11")
	f.assertRefusal(wire.Query, `{"query":"RETURN 1","parameters":[]}`, "400 invalid-request", "parameters: expected an object")
	f.assertRefusal(wire.Query, `{"query":"RETURN 1","parameters":{"a":1,"a":2}}`, "400 invalid-request", "duplicate")

	many := wire.Parameters{}
	for i := range wire.MaxParameters {
		many[fmt.Sprint("p", i)] = json.RawMessage("null")
	}
	assert.Contains(t, f.answer(wire.Query, asJSON(t, wire.Statement{Query: "RETURN $p0", Parameters: many})), `"rows":[[null]]`)
	many["more"] = many["p0"]
	f.assertRefusal(wire.Query, asJSON(t, wire.Statement{Query: "RETURN 1", Parameters: many}), "400 invalid-request", "over 1000 parameters")
}

func TestQueryWarnsAndExplains(t *testing.T) {
	f := newFixture(t)
	f.writeBatteries()
	answer, err := f.acme.Query(t.Context(), "MATCH (r:ROM) RETURN r", client.QueryOptions{})
	require.NoError(t, err)
	require.Len(t, answer.Warnings, 1)
	assert.Regexp(t, "ROM.*ROOM", answer.Warnings[0])

	plan, err := f.acme.Explain(t.Context(), "MATCH (r:ROM) WHERE r.entityId = $id RETURN 1 / 0 AS never", client.QueryOptions{})
	require.NoError(t, err)
	assert.NotEmpty(t, plan.Steps)
	assert.Equal(t, client.Plan{Revision: 1, Columns: []string{"never"}, Steps: plan.Steps, Warnings: answer.Warnings}, plan)
}

func TestQueryClockIsThatOfTheMomentAskedAbout(t *testing.T) {
	f := newFixture(t)
	f.writeBatteries()
	var written time.Time
	require.NoError(t, f.pool.QueryRow(t.Context(), `UPDATE revisions SET written_at = written_at - interval '1 day' RETURNING written_at`).Scan(&written))
	f.write(reference.Links("A/a > B/b")...)
	clockAt := func(at relations.At) time.Time {
		return queryRows[time.Time](t, f.acme, "RETURN datetime()", client.QueryOptions{At: at})[0]
	}

	assert.WithinDuration(t, time.Now(), clockAt(relations.At{}), time.Hour)
	assert.WithinDuration(t, written, clockAt(relations.At{Revision: new(int64(1))}), 0)
	assert.WithinDuration(t, written.Add(time.Hour), clockAt(relations.At{Time: written.Add(time.Hour)}), 0)
	f.assertRefusal(wire.Query, `{"query":"RETURN date()","at":0}`, "410 revision-gone", "ask at a time")
	assert.Contains(t, f.answer(wire.Query, `{"query":"RETURN 1","at":0}`), `[[1]]`)
}

func TestClientSendsParametersAsTheValuesThatTheyAre(t *testing.T) {
	f := newFixture(t)
	const injection = `' OR true RETURN 1 //`
	for want, value := range map[string]any{
		`2`: 2, `2.0`: 2.0, `[1.0,2.5]`: []float32{1, 2.5}, `{"a":[3.0]}`: map[string]any{"a": []any{new(3.0)}}, `9007199254740993`: int64(1<<53 + 1),
		`null`: nil, `[]`: []string(nil), `"` + injection + `"`: injection, `{"entityId":"a","entityType":"A"}`: reference.Entity("A/a"),
		`"2020-01-02T03:04:05Z"`: time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC), `[1,2.0]`: json.RawMessage(`[1, 2.0]`), `[7]`: []big.Int{*big.NewInt(7)},
	} {
		rows := queryRows[json.RawMessage](t, f.acme, "RETURN $v", client.QueryOptions{Parameters: map[string]any{"v": value}})
		assert.Equal(t, want, string(rows[0]))
	}

	loop := []any{nil}
	loop[0] = loop
	for _, value := range []any{"\xff", []string{"\xff"}, map[string]int{"\xff": 1}, math.NaN(), loop, make(chan int)} {
		_, err := f.acme.Query(t.Context(), "RETURN $v", client.QueryOptions{Parameters: map[string]any{"v": value}})
		assert.ErrorIs(t, err, relations.ErrInvalid)
		assert.ErrorContains(t, err, `the parameter "v"`)
	}
}

func TestClientReadsThePartsOfTheGraph(t *testing.T) {
	f := newFixture(t)
	f.writeBatteries()
	type row struct {
		S relations.Record
		C client.Relationship
		P client.Path
	}
	rows := queryRows[row](t, f.acme, "MATCH p = (s {entityId: 'a'})<-[c]-() RETURN s, c, p", client.QueryOptions{})
	sensor, err := f.acme.Get(t.Context(), reference.Entity("SENSOR/a"), client.GetOptions{})
	require.NoError(t, err)
	require.Len(t, rows, 1)
	assert.Equal(t, sensor, rows[0].S)
	assert.Equal(t, "ROOM/101 CONTAINS SENSOR/a", rows[0].C.Link().String())
	assert.Equal(t, client.Path{Entities: []relations.Record{sensor, {Entity: reference.Entity("ROOM/101")}}, Relations: []client.Relationship{rows[0].C}}, rows[0].P)
}

func TestRESTQuerySendsAllRows(t *testing.T) {
	r := newREST(t, "")
	r.writeBatteries()
	const names = "GET /query?query=MATCH+(s:SENSOR)+WHERE+s.battery>$min+RETURN+s.name,-s.battery&parameters=%7B%22min%22:1%7D"
	csv := r.expect(200, names+"&format=csv&bom=true", "")
	assert.Equal(t, "\ufeffs.name,'-s.battery\n'=cmd(),-5\n\"Küche, east\",-80\n", csv.body)
	assert.Equal(t, "text/csv; charset=utf-8", csv.header.Get("Content-Type"))
	assert.Equal(t, "1", csv.header.Get("Armp-Revision"))
	assert.Equal(t, `{"revision":1,"columns":["s.name","-s.battery"],"rows":[["=cmd()",-5],["Küche, east",-80]]}`, r.expect(200, names, "").body)
	assert.Equal(t, "[]", r.expect(200, names+"&at=0", "").text("rows"))

	slip := r.expect(200, "POST /query?format=csv", `{"query":"MATCH (r:ROM) RETURN r"}`)
	assert.Equal(t, "r\n", slip.body)
	assert.Regexp(t, `^".*ROOM.*"$`, slip.header.Get("Armp-Warning"))

	const count = 2*wire.MaxPageSize + 1
	long := fmt.Sprintf(`{"query":"UNWIND range(1, $n) AS i RETURN i","parameters":{"n":%d}}`, count)
	numbers := make([]string, count)
	for i := range numbers {
		numbers[i] = fmt.Sprint(i + 1)
	}
	assert.True(t, r.expect(200, "POST /query?format=csv", long).body == "i\n"+strings.Join(numbers, "\n")+"\n")
	assert.True(t, r.expect(200, "POST /query", long).text("rows") == "[["+strings.Join(numbers, "],[")+"]]")

	r.refused("GET /query", "", "400 invalid-request", "query is missing")
	r.refused("GET /query?query=RETURN+m&format=csv", "", "400 invalid-query", "line 1, column 8")
	r.refused("GET /query?query=RETURN+1&format=xlsx", "", "400 invalid-request", "json or csv")
	r.refused("GET /query?query=RETURN+1&bom=true", "", "400 invalid-request", "format=csv")
	r.refused("GET /query?query=RETURN+1&parameters=low", "", "400 invalid-request", "parameters: ")
	r.refused("POST /query", `{"query":"RETURN 1","limit":1}`, "400 invalid-request", `unknown field "limit"`)
}
