package wire

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

const sensor = `{"battery":7,"firmware":{"version":"2.1.0"},"model":"TH-3","serial":"00001234","tags":["indoor","climate"]}`

var jsonSeeds = []string{
	sensor, ``, `{}`, `[]`, `null`, `nul`, `[true,false,null]`, `{"a": 1}`, ` 1`, `1 `, `{"a":1,}`, `[1,]`, `[,1]`, `{"a"}`, `{1:2}`, `[1}`,
	`-0`, `-`, `01`, `1.`, `1.5e+3`, `1E-2`, `1e`, `9223372036854775807`, `9223372036854775808`, `-9223372036854775808`,
	`""`, `"<é>&"`, `"\u00e9\n\/\""`, `"\ud800"`, `"\u12"`, `"\x"`, `"a`, `"\`, "\"\xff\"", "\"\x1f\"", "\"\x7f\u2028\"",
	`"2026-01-02T03:04:05.6Z"`, `"2026-01-02T03:04:05+01:00"`, strings.Repeat("[", 70) + strings.Repeat("]", 70),
}

// fill sets every field, so that one that is added to a page fails the tests until the writer and the reader know it.
func fill(t *testing.T, v reflect.Value) {
	switch kind := v.Kind(); {
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(1e9, 5).UTC()))
	case v.Type() == reflect.TypeFor[json.RawMessage]():
		v.SetBytes([]byte(sensor))
	case kind == reflect.String:
		v.SetString("a \"é\"")
	case v.CanInt():
		v.SetInt(42)
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case kind == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(t, v.Index(0))
		fill(t, v.Index(1))
	case kind == reflect.Struct:
		for i := range v.NumField() {
			fill(t, v.Field(i))
		}
	default:
		t.Fatalf("cannot fill a %s", v.Type())
	}
}

func TestEveryFieldOfAFindPageIsWrittenAndReadDirectly(t *testing.T) {
	var page FindPage
	fill(t, reflect.ValueOf(&page).Elem())
	data := requireSameEncoding(t, page)

	read, ok := readFindPage(data)
	require.True(t, ok)
	clear(data) // The page must not point into it.
	require.Equal(t, page, read)
}

func requireSameEncoding(t *testing.T, page FindPage) []byte {
	want, wantErr := appendByReflection(nil, page)
	got, err := Marshal(page)
	require.Equal(t, wantErr, err)
	require.Equal(t, string(want), string(got))
	return got
}

func requireSameDecoding(t *testing.T, data []byte) {
	var want, got FindPage
	require.Equal(t, json.Unmarshal(data, &want), Unmarshal(data, &got), "%q", data)
	require.Equal(t, want, got, "%q", data)
}

func FuzzMarshalFindPage(f *testing.F) {
	for i, seed := range jsonSeeds {
		f.Add(seed, []byte(seed), int64(i-2), uint16(0xffff))
		f.Add("a{", []byte(sensor), int64(i)<<35, uint16(i*37))
	}
	f.Fuzz(func(t *testing.T, text string, properties []byte, n int64, present uint16) {
		var m relations.Match
		var page FindPage
		for i, set := range []func(){
			func() { m.Type = text },
			func() { m.ID = text },
			func() { m.Generation = &n },
			func() { m.RecordRevision = n },
			func() { m.AssetType = text },
			func() { m.Properties = properties },
			func() { m.Owner = text },
			func() { m.TTL = &n },
			func() { m.OrphanSince = time.Unix(n, n).UTC() },
			func() { m.Distance = new(int(n)) },
			func() { page.Revision, page.NextPageToken = n, text },
			func() { page.Entities = []relations.Match{} },
		} {
			if present&(1<<i) != 0 {
				set()
			}
		}
		requireSameEncoding(t, page)
		page.Entities = []relations.Match{m, m}
		requireSameDecoding(t, requireSameEncoding(t, page))
	})
}

func FuzzUnmarshalFindPage(f *testing.F) {
	for _, seed := range jsonSeeds {
		f.Add([]byte(seed))
	}
	f.Add([]byte(`{"revision":1,"entities":[{"entityType":"A","entityId":"a","generation":0,"properties":{}}],"nextPageToken":"t"}`))
	f.Add([]byte(`{"revision":1,"entities":[]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		fuzzkit.BoundAllocation(t, data, func() { readFindPage(data) })
		requireSameDecoding(t, data)
		// The same bytes stand in for each kind of value, and for those of repeated and unknown fields.
		for _, key := range []string{"entityId", "generation", "recordRevision", "assetType", "properties", "orphanSince", "distance", "Owner", "later"} {
			requireSameDecoding(t, []byte(`{"revision":1,"entities":[{"entityType":"A","entityId":"a","`+key+`":`+string(data)+`}]}`))
		}
		for _, key := range []string{"entities", "nextPageToken", "later"} {
			requireSameDecoding(t, []byte(`{"revision":1,"entities":[],"`+key+`":`+string(data)+`}`))
		}
		if isCompact(data) {
			var compacted bytes.Buffer
			require.NoError(t, json.Compact(&compacted, data))
			require.Equal(t, data, compacted.Bytes())
		}
	})
}

func BenchmarkFindPage(b *testing.B) {
	page := FindPage{Revision: 1234}
	for range 200 {
		entity := relations.Entity{Type: "ENDPOINT", ID: "0b7e3c52-6f1d-4a8e-9c35-2d41f7a6b980"}
		record := relations.Record{Entity: entity, Generation: new(int64(3)), RecordRevision: 1234, Properties: []byte(sensor)}
		page.Entities = append(page.Entities, relations.Match{Record: record, Distance: new(3)})
	}
	data, err := Marshal(page)
	require.NoError(b, err)
	run := func(name string, work func() error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, work())
			}
		})
	}
	run("write", func() error { _, err := Marshal(page); return err })
	run("write by reflection", func() error { _, err := appendByReflection(nil, page); return err })
	run("read", func() error { return Unmarshal(data, new(FindPage)) })
	run("read by reflection", func() error { return json.Unmarshal(data, new(FindPage)) })
}
