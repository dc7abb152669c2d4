package client_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/relations"
)

func rowOf(t *testing.T, columns, values string) client.Row {
	row := client.Row{Columns: strings.Split(columns, " ")}
	require.NoError(t, json.Unmarshal([]byte(values), &row.Values))
	return row
}

func TestRowDecodesByNamesAndTags(t *testing.T) {
	type place struct{ Floor string }
	type line struct {
		place
		Name    string
		Count   int `json:"n,omitempty"`
		Battery *int
		Since   time.Time
		Any     any
		Kept    string
		Ignored string `json:"-"`
	}
	got := line{Name: "stale", Battery: new(1), Kept: "kept"}
	require.NoError(t, rowOf(t, "floor r.name n e.power.battery since any", `["1",null,3,null,"2020-02-29",[9007199254740993]]`).Decode(&got))
	assert.Equal(t, line{
		place: place{"1"}, Count: 3, Since: time.Date(2020, 2, 29, 0, 0, 0, 0, time.UTC), Any: []any{json.Number("9007199254740993")}, Kept: "kept",
	}, got)

	for columns, want := range map[string]string{
		"name count":      `no field for the column "count"`,
		"name ignored":    `no field for the column "ignored"`,
		"name max(r.n)":   `no field for the column "max(r.n)"`,
		"a.name b.name":   `one field for the columns "a.name" and "b.name"`,
		"floor e.battery": `read the column "e.battery"`,
	} {
		assert.ErrorContains(t, rowOf(t, columns, `["a","b"]`).Decode(&got), want)
	}
	assert.ErrorContains(t, rowOf(t, "name", `["a"]`).Decode(got), "pointer")
}

func TestRowOfOneColumnDecodesIntoItsValue(t *testing.T) {
	var entity relations.Entity
	require.NoError(t, rowOf(t, "r", `[{"entityType":"ROOM","entityId":"101","generation":0}]`).Decode(&entity))
	assert.Equal(t, room, entity)
	require.NoError(t, rowOf(t, "e.entityType e.entityId", `["FLOOR","1"]`).Decode(&entity))
	assert.Equal(t, floor, entity)

	var count int
	require.NoError(t, rowOf(t, "count(*)", `[7]`).Decode(&count))
	assert.Equal(t, 7, count)
	assert.ErrorContains(t, rowOf(t, "a b", `[1,2]`).Decode(&count), "needs a struct")
}

func TestRowScansByPosition(t *testing.T) {
	row := rowOf(t, "z a <", `["x",2.5,"2020-01-02"]`)
	var text string
	var day *time.Time
	require.NoError(t, row.Scan(&text, nil, &day))
	assert.Equal(t, "x", text)
	assert.Equal(t, 2, day.Day())
	assert.ErrorContains(t, row.Scan(&text), "3 columns")
	assert.ErrorContains(t, row.Scan(nil, new(int), nil), `the column "a"`)
	assert.Equal(t, `{"z":"x","a":2.5,"<":"2020-01-02"}`, string(must(row.MarshalJSON())))
}
