package query_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestNodesRelationshipsAndPathsAreWrittenWithWhatIsStored(t *testing.T) {
	const (
		top      = `{"entityType":"FLOOR","entityId":"top"}`
		hall     = `{"entityType":"ROOM","entityId":"hall","generation":0,"recordRevision":1,"properties":{"area":10}}`
		meter    = `{"entityType":"METER","entityId":"m1","generation":0,"recordRevision":1,"properties":{"kind":"gas","level":30}}`
		hasMeter = `{"sourceType":"ROOM","sourceId":"hall","relationType":"CONTAINS","targetType":"METER","targetId":"m1","properties":{"wall":"north"}}`
		hasAttic = `{"sourceType":"FLOOR","sourceId":"top","relationType":"CONTAINS","targetType":"ROOM","targetId":"attic"}`
	)
	answers{
		`MATCH (a)-[r]->(b) WHERE b.entityId IN ['m1', 'attic'] RETURN r, {in: [a]} ORDER BY a`: `[` + hasAttic + `,{"in":[` + top + `]}] [` + hasMeter + `,{"in":[` + hall + `]}]`,
		`MATCH p = (m {entityId: 'm1'})<--() RETURN p, m`:                                       `[{"entities":[` + meter + `,` + hall + `],"relations":[` + hasMeter + `]},` + meter + `]`,
	}.check(t)
}

// described is a reader that gives one record for every entity.
type described struct {
	model.Reader
	record relations.Record
}

func (d described) Describe(_ context.Context, lookup model.Lookup, visit func(model.Description)) error {
	for range lookup.Entities {
		visit(model.Description{Record: d.record, Exists: true})
	}
	return nil
}

func TestANodeIsWrittenAsGetShowsIt(t *testing.T) {
	record := relations.Record{
		Entity: reference.Entity(`ROOM/a "b"`), Generation: new(int64(4)), RecordRevision: 7, AssetType: "OFFICE", Properties: json.RawMessage(`{"a":1}`),
		Lease: relations.Lease{Owner: `c\d`, TTL: new(int64(60)), OrphanSince: time.Date(2024, 1, 2, 3, 4, 5, 600, time.UTC)},
	}
	for _, part := range []any{record, record.Lease} {
		for field, v := range reflect.ValueOf(part).Fields() {
			require.False(t, v.IsZero(), "the test must set %s, and a query must write it", field.Name)
		}
	}
	want, err := json.Marshal([]relations.Record{record})
	require.NoError(t, err)
	got, err := ask(t, described{house(), record}, `MATCH (n:ROOM {entityId: 'a "b"'}) RETURN n LIMIT 1`, usual)
	require.NoError(t, err)
	assert.Equal(t, string(want), got)
}

func TestAFaultIsShownAtItsPlace(t *testing.T) {
	for text, want := range map[string][2]string{
		"RETURN nobody":                                    {"line 1, column 8", "nobody"},
		"UNWIND [1, 0] AS x\nRETURN 1 + 10 / x":            {"line 2, column 12", "zero"},
		"UNWIND [1, 'a'] AS x RETURN sum(x)":               {"column 29", "a string"},
		"UNWIND [true, 1] AS x WITH x WHERE x RETURN x":    {"column 36", "a condition must be true, false or null, but this is an integer"},
		"RETURN [x IN $one | x]":                           {"column 14", "expected a list after IN, but this is an integer"},
		"RETURN $one:ROOM":                                 {"column 8", "only a node or a relationship can be tested for a label"},
		"MATCH (n:NONE) RETURN n LIMIT $half":              {"column 31", "LIMIT takes an integer, but this is a float"},
		"MATCH (n:NONE) RETURN n ORDER BY n SKIP $below":   {"column 41", "SKIP must not be negative, but this is -1"},
		"MATCH (n:NONE) RETURN $absent":                    {"column 23", "the parameter $absent was given no value"},
		"RETURN $Gas":                                      {"column 8", "the parameter $Gas was given no value, though $gas was"},
		"RETURN $torn":                                     {"column 8", "the value of $torn cannot be used: it is not valid JSON"},
		"RETURN reduce(l = [], x IN range(1, 2000) | [l])": {"column 45", "nested deeper"},
	} {
		_, err := ask(t, house(), text, usual)
		assert.ErrorIs(t, err, relations.ErrInvalidQuery, text)
		assert.ErrorContains(t, err, want[0], text)
		assert.ErrorContains(t, err, want[1], text)
	}
}

func TestAReceiversErrorEndsTheRun(t *testing.T) {
	full, calls := errors.New("full"), 0
	err := compile(t, `UNWIND [1, 2] AS x RETURN x UNION ALL RETURN 3 AS x`).Run(t.Context(), house(), usual, func([]byte) error {
		calls++
		return full
	})
	assert.Same(t, full, err)
	assert.Equal(t, 1, calls)
}

func TestTheSeedDecidesWhatIsRandom(t *testing.T) {
	draw := func(seed uint64) string {
		rows, err := ask(t, house(), `UNWIND [1, 2] AS x RETURN 1 + rand()`, query.Options{Seed: seed})
		require.NoError(t, err)
		return rows
	}
	assert.Equal(t, draw(1), draw(1))
	assert.NotEqual(t, draw(1), draw(2))
	first, second, _ := strings.Cut(draw(1), " ")
	assert.NotEqual(t, first, second)

	// Both give the same rows to the two calls, one in a single batch and the other in three.
	whole, err := ask(t, house(), `UNWIND range(1,    3) AS x WITH x WHERE x % 1    = 0 RETURN rand(), -rand()`, usual)
	require.NoError(t, err)
	split, err := ask(t, house(), `UNWIND range(1, 3072) AS x WITH x WHERE x % 1024 = 0 RETURN rand(), -rand()`, usual)
	require.NoError(t, err)
	assert.Equal(t, whole, split)
}

func TestACompiledQueryServesManyRunsAtOnce(t *testing.T) {
	const text = `MATCH (m:METER) WHERE m.entityId IN $ids RETURN $n * 2, count(*), COUNT { (:ROOM) }`
	var runs sync.WaitGroup
	for n := range 8 {
		runs.Go(func() {
			options := query.Options{Parameters: map[string]json.RawMessage{"ids": usual.Parameters["ids"], "n": fmt.Append(nil, n)}}
			rows, err := ask(t, house(), text, options)
			assert.NoError(t, err)
			assert.Equal(t, fmt.Sprintf("[%d,2,3]", 2*n), rows)
		})
	}
	runs.Wait()
}

func TestAPlanFollowsTheTenantsVocabulary(t *testing.T) {
	links := reference.Links("PUMP/p FEEDS TANK/t")
	named := tenantOf(append(links, relations.Change{Op: relations.OpDeclare, RelationType: "FEEDS", Passive: "DRAWS_ON"}))
	for range 2 {
		for tenant, want := range map[model.Reader]string{named: `["p"]`, tenantOf(links): ``} {
			rows, err := ask(t, tenant, `MATCH (:TANK)-[:DRAWS_ON]->(p) RETURN p.entityId`, usual)
			require.NoError(t, err)
			assert.Equal(t, want, rows)
		}
	}
}

func TestQueriesInUseStayCompiledWhileOthersAreDropped(t *testing.T) {
	used, unused := compile(t, `RETURN 'used'`), compile(t, `RETURN 'unused'`)
	for i := range 200 {
		compile(t, fmt.Sprintf("RETURN %50000d", i))
		require.Same(t, used, compile(t, `RETURN 'used'`))
	}
	assert.NotSame(t, unused, compile(t, `RETURN 'unused'`))
}

// counted is a reader that counts how often it is asked for records.
type counted struct {
	model.Reader
	calls int
}

func (c *counted) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	c.calls++
	return c.Reader.Describe(ctx, lookup, visit)
}

func TestReduceReadsItsItemsAtOnce(t *testing.T) {
	const rooms = `MATCH (:FLOOR {entityId: 'ground'})-[*]->(x) WITH collect(x) AS l `
	var calls []int
	for text, want := range map[string]string{
		rooms + `RETURN [x IN l WHERE x.level < 20 | 1]`:                      `[[1]]`,
		rooms + `RETURN reduce(sum = 0, x IN l | sum + coalesce(x.level, 0))`: `[70]`,
	} {
		reader := &counted{Reader: house()}
		rows, err := ask(t, reader, text, usual)
		require.NoError(t, err)
		assert.Equal(t, want, rows)
		calls = append(calls, reader.calls)
	}
	assert.Equal(t, calls[0], calls[1])

	answers{`RETURN reduce(sum = 0, x IN [{a: 2}, 7] | sum + CASE x WHEN 7 THEN x ELSE x.a END)`: `[9]`}.check(t)
}
