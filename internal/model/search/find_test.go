package search

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// estate returns a cached tenant of buildings, each with 10 floors, 100 rooms and 1,000 sensors.
func estate(tb testing.TB, count int) (view source, buildings []relations.Entity) {
	var links []relations.Link
	var records []relations.Record
	var add func(types ...string) relations.Entity
	add = func(types ...string) relations.Entity {
		n := len(records)
		entity := relations.Entity{Type: types[0], ID: uuid.NewMD5(uuid.Nil, fmt.Append(nil, n)).String()}
		properties := fmt.Appendf(nil, `{"battery":%d,"model":"TH-3","serial":"%08d","tags":["indoor","climate"]}`, n%100, n)
		records = append(records, relations.Record{Entity: entity, Generation: new(int64(0)), RecordRevision: 1, Properties: properties})
		for i := 0; i < 10 && len(types) > 1; i++ {
			links = append(links, relations.Link{Source: entity, Type: "CONTAINS", Target: add(types[1:]...)})
		}
		return entity
	}
	for range count {
		buildings = append(buildings, add("BUILDING", "FLOOR", "ROOM", "SENSOR"))
	}
	slices.SortFunc(links, relations.Link.Compare)
	slices.SortFunc(records, func(a, b relations.Record) int { return a.Compare(b.Entity) })

	commit := model.Commit{Version: model.Version{Revision: 1}}
	for _, record := range records {
		record.Properties = slices.Clone(record.Properties) // The cache reads them in this order, and so they lie in it.
		commit.Records = append(commit.Records, record)
	}
	loader := memory.NewLoader(nil)
	loader.Add(links)
	editor := loader.Finish(commit.Version).EditAll()
	_, err := editor.Apply(&commit)
	require.NoError(tb, err)
	return source{Tenant: editor.Finish(commit.Version), tier: model.Everything}, buildings
}

// A walk's entities are looked up in batches and judged before they are sorted. A scan does neither.
func TestAWalkFindsWhatAScanDoes(t *testing.T) {
	view, buildings := estate(t, 1)
	find := func(query relations.Query) (records []relations.Record) {
		selection, err := Compile(query)
		require.NoError(t, err)
		request := Request{Selection: selection, Limit: 150, MaxBytes: math.MaxInt}
		for _, match := range allPages(t, request, func(m relations.Match) relations.Entity { return m.Entity },
			func(r Request) (Page[relations.Match], error) {
				return NewSearcher(guard.NewWorkspace(1<<20)).Find(t.Context(), view, r)
			}) {
			records = append(records, match.Record)
		}
		return records
	}
	const filter = "(battery>79)"
	scanned := find(relations.Query{Filter: filter})
	require.Len(t, scanned, 220)
	require.Equal(t, scanned, find(relations.Query{Under: &buildings[0], Filter: filter}))
}

// A page that was full by its count and yet fitted would go out with no token, and so end its list early.
func TestAPageNeverCountsMoreBytesThanItsJSONHas(t *testing.T) {
	entity := relations.Entity{Type: "A", ID: "a"}
	for _, record := range []relations.Record{
		{Entity: entity},
		{Entity: entity, Generation: new(int64(0)), RecordRevision: 1, Properties: []byte("{}")},
	} {
		c := collector[relations.Match]{Request: Request{Limit: 1, MaxBytes: math.MaxInt}}
		c.add(relations.Match{Record: record}, record)
		encoded, err := json.Marshal(c.Items[0])
		require.NoError(t, err)
		require.Equal(t, len(encoded)+len(","), c.Bytes)
	}
}

// A page that is within its room by this count is sent without being measured.
func TestAPageNeverHasMoreBytesThanItsUpperBound(t *testing.T) {
	longest := new(int64(math.MinInt64))
	for _, text := range []string{"\x01", strings.Repeat("\x01", 100)} {
		record := relations.Record{
			Entity: relations.Entity{Type: text, ID: text}, Generation: longest, RecordRevision: *longest, AssetType: text, Properties: []byte("{}"),
			Lease: relations.Lease{Owner: text, TTL: longest, OrphanSince: time.Unix(1, 1).In(time.FixedZone("", 3600))},
		}
		c := collector[relations.Match]{Request: Request{Limit: 1, MaxBytes: math.MaxInt}}
		c.add(relations.Match{}, record)
		for _, item := range []any{
			relations.Match{Record: record, Distance: new(math.MinInt)},
			relations.Notice{Change: relations.Disappeared, Revision: *longest, Record: record},
		} {
			encoded, err := json.Marshal(item)
			require.NoError(t, err)
			require.GreaterOrEqual(t, c.bytesAtMost, len(encoded)+len(","))
		}
	}
}
