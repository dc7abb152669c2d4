package render

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestValuesReadAsPeopleWriteThem(t *testing.T) {
	const (
		floor    = `{"entityType":"FLOOR","entityId":"1"}`
		room     = `{"entityType":"ROOM","entityId":"a b","generation":0,"recordRevision":2,"properties":{"name":"Lab"}}`
		contains = `{"sourceType":"FLOOR","sourceId":"1","relationType":"CONTAINS","targetType":"ROOM","targetId":"a b","properties":{"n":1}}`
	)
	for value, want := range map[string]string{
		`null`: `-`, `"-"`: `"-"`, `""`: `""`, `"a "`: `"a "`, `"a \"b\""`: `a "b"`, `2.0`: `2.0`, `false`: `false`,
		`"\u001b[2J\n\u202e."`: `\u001b[2J\u000a\u202e.`, "[\"\u202e\",null,[1]]": `["\u202e", null, [1]]`, `[]`: `[]`,
		floor:    `FLOOR/1`,
		room:     `"ROOM/a b" {"name":"Lab"}`,
		contains: `FLOOR/1 CONTAINS "ROOM/a b" {"n":1}`,

		"[" + floor + "," + room + "]": `[FLOOR/1, "ROOM/a b"]`,
		`{"entities":[` + floor + "," + room + "," + floor + `],"relations":[` + contains + "," + contains + `]}`: `FLOOR/1 -CONTAINS-> "ROOM/a b" <-CONTAINS- FLOOR/1`,
	} {
		assert.Equal(t, want, Value(json.RawMessage(value)))
	}
	for _, onlyAMap := range []string{
		`{"entityId":"1","entityType":"FLOOR"}`, `{"entityType":"FLOOR","n":1}`, `{"sourceType":"FLOOR"}`, `{"entities":[` + floor + `],"n":1}`,
		`{"entities":[` + floor + `],"n":1,"relations":[]}`, `{"entities":[` + floor + "," + floor + `],"relations":[` + contains + `]}`,
	} {
		assert.Equal(t, onlyAMap, Value(json.RawMessage(onlyAMap)))
	}
}

func TestTableLinesUpOnATerminal(t *testing.T) {
	var text strings.Builder
	table := NewTable(&text, []string{"name", "count(\n\t*)", "mixed"})
	long := strings.Repeat("x", maxColumnWidth+1)
	for _, row := range []string{`["会議室",5,1]`, `["Cafe\u0301",-1.25,"one"]`, `[null,null,null]`, `["` + long + `",1,1]`} {
		var cells []json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(row), &cells))
		require.NoError(t, table.Write(cells))
	}
	require.NoError(t, table.Flush())
	assert.Equal(t, ""+
		"name    count( *)  mixed\n"+
		"会議室          5  1\n"+
		"Cafe\u0301        -1.25  one\n"+
		"-               -  -\n"+
		long+"          1  1\n", text.String())
}

func TestLongTableIsWrittenInBlocks(t *testing.T) {
	var text strings.Builder
	table, row := NewTable(&text, []string{"a"}), []json.RawMessage{[]byte(`"` + strings.Repeat("x", tableBytes/16) + `"`)}
	for range 20 {
		require.NoError(t, table.Write(row))
	}
	assert.Equal(t, 1+16, strings.Count(text.String(), "\n"))
	require.NoError(t, table.Flush())
	assert.Equal(t, 1+20, strings.Count(text.String(), "\n"))
}
