package values_test

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestASchemaSaysHowACellIsRead(t *testing.T) {
	for _, c := range []columnCase{
		{schema: `{"type":"string"}`, cells: "123456|1,234|1.10|1.1|true", want: `"123456"|"1,234"|"1.10"|"1.1"|"true"`},
		{schema: `{"type":["string","null"]}`, cells: "1,234", want: `"1,234"`},
		{schema: `{"type":"integer"}`, cells: "007|n/a|5", want: "7|_|5", warning: "empty cell"},
		{schema: `{"type":"number"}`, cells: "1,2|abc", want: `1.2|"abc"`},
		{schema: `{"type":"number"}`, cells: "1,234", refusal: "ambiguous"},
		{schema: `{"type":"boolean"}`, cells: "TRUE|no|1", want: "true|false|true"},
		{schema: `{"type":["boolean","number"]}`, cells: "TRUE|1", want: "true|1"},
		{schema: `{"type":["boolean","string"]}`, cells: "TRUE|no|1", want: `true|"no"|"1"`},
		{schema: `{"type":["number","string"]}`, cells: "1|2", want: "1|2"},
		{schema: `{"minimum":0}`, cells: "1|n/a", want: `"1"|"n/a"`, warning: "is no number"},
		{schema: `{"enum":["1","2"]}`, cells: "1|none", want: `"1"|"none"`},
		{schema: `{"enum":[1,2,"auto","03"]}`, cells: "1|auto|03", want: `1|"auto"|"03"`},
		{schema: `{"anyOf":[{"type":"number"},{"const":"n/a"}]}`, cells: "1|n/a", want: `1|"n/a"`},
		{schema: `{"type":"string","format":"date"}`, cells: "03/04/2024|13/04/2024 00:00", want: `"2024-04-03"|"2024-04-13"`},
		{schema: `{"type":"string","format":"date"}`, cells: "03/04/2024", refusal: "cannot be told apart"},
		{schema: `{"format":"date-time"}`, cells: "13/04/2024 00:00", want: `"2024-04-13T00:00:00"`},
		{schema: `{"type":["array","object"]}`, cells: `[1, 2]|{"a":true}|[1`, want: `[1,2]|{"a":true}|"[1"`},
	} {
		c.run(t)
	}
	columnCase{schema: `{"type":"string"}`, want: `"TRUE"|"123456"`}.runInWorkbook(t, true, 123456)
	columnCase{schema: `{"type":"boolean"}`, want: "true|false"}.runInWorkbook(t, true, "no")
}

func TestEachRowFollowsItsOwnSchemas(t *testing.T) {
	stored := relations.NewMerge(relations.Entity{Type: "COUNTER", ID: "stored"}, json.RawMessage("{}"))
	stored.AssetType = "WATER_METER"
	tenant := filetest.TenantOf(t,
		declare("METER", `{"properties":{"serial":{"type":"string"}}}`),
		declare("WATER_METER", `{"properties":{"on":{"type":"boolean"}}}`, "METER"),
		declare("HOT_WATER_METER", "", "WATER_METER"),
		declare("COUNTER", `{"properties":{"serial":{"type":"integer"}}}`),
		stored)
	options := filetest.Options{Tenant: tenant, Mapping: &relations.Mapping{ID: "id", TypeColumn: "type", AssetTypeColumn: "model"}}
	assert.Equal(t, []string{
		`merge METER/own {"on":1,"serial":"12"}`,
		`merge COUNTER/new {"on":1,"serial":12}`,
		`merge COUNTER/stored {"on":true,"serial":"12"}`,
		`merge COUNTER/given (HOT_WATER_METER) {"on":true,"serial":"12"}`,
		`merge METER/plain (PLAIN) {"on":1,"serial":12}`,
	}, filetest.MustRead(t, `type,id,model,serial,on
meter,own,,12,1
counter,new,,12,1
counter,stored,,12,1
counter,given,hot water meter,12,1
meter,plain,plain,12,1
`, options))
	assert.Equal(t, []string{`merge METER/a {"serial":"1,234"}`, `merge PUMP/b {"serial":5}`},
		filetest.MustRead(t, "type;id;serial\nMETER;a;1,234\nPUMP;b;5\n", filetest.Options{Tenant: tenant}), "only the text is ambiguous")
	assert.Equal(t, []string{`link METER/a FEEDS METER/b {"serial":12}`},
		filetest.MustRead(t, filetest.EdgeHeader+",serial\nMETER,a,FEEDS,METER,b,12\n", filetest.Options{Tenant: tenant}))
}

func TestATextThatSettlesAnotherRowsNumberIsWarnedOf(t *testing.T) {
	options := filetest.Options{Tenant: filetest.TenantOf(t,
		declare("NOTE", `{"additionalProperties":{"type":"string"}}`),
		declare("METER", `{"additionalProperties":{"type":"number"}}`),
		declare("VISIT", `{"additionalProperties":{"format":"date"}}`))}
	for rows, warnings := range map[string]int{
		"METER;m;1,234\nNOTE;n;1.10":              1,
		"NOTE;n;13/1/2024\nVISIT;v;03/04/2024":    1,
		"METER;m;1,5\nNOTE;n;1.10":                0,
		"METER;m;1,234\nMETER;k;1,5\nNOTE;n;1,10": 0,
	} {
		assert.Len(t, filetest.Warnings(t, "type;id;v\n"+rows, options), warnings, rows)
	}
}

// countingTenant counts the look-ups of records.
type countingTenant struct {
	model.Reader
	lookups int
}

func (c *countingTenant) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	c.lookups++
	return c.Reader.Describe(ctx, lookup, visit)
}

func TestSchemasCountInTheMemoryOfTheFile(t *testing.T) {
	var memory formats.Memory
	require.NoError(t, memory.Hold(formats.MaxMemoryBytes))
	survey := values.NewSurvey(values.Layout{Properties: []values.Column{{Name: "serial"}}, Memory: &memory})
	reader, err := survey.NewReader(t.Context(), filetest.TenantOf(t, declare("A", `{"type":"object"}`)), new(formats.Report))
	require.NoError(t, err)
	oneRow := func(visit func(grid.Row) error) error { return visit(grid.Row{}) }
	rows := reader.WithSchemas(t.Context(), oneRow, func(grid.Row) relations.Record {
		return relations.Record{Entity: relations.Entity{Type: "A", ID: "a"}}
	})
	require.ErrorIs(t, rows(func(grid.Row) error { return nil }), relations.ErrTooLarge)
	assert.NoError(t, memory.Err(), "a second reading would start with what the first has held")
}

func TestStoredAssetTypesAreLookedUpInBatches(t *testing.T) {
	var content strings.Builder
	content.WriteString("type,id,serial\n")
	for i := range 2500 {
		fmt.Fprintf(&content, "A,a%d,%d\n", i, i)
	}
	stored := relations.NewMerge(relations.Entity{Type: "A", ID: "a2400"}, json.RawMessage("{}"))
	stored.AssetType = "Z"
	declarations := []relations.Change{declare("Z", `{"additionalProperties":{"type":"string"}}`)}
	for i := range 101 {
		declarations = append(declarations, declare(fmt.Sprint("T", i), ""))
	}
	for _, c := range []struct {
		tenant  []relations.Change
		lookups int
		serial  string
	}{
		{[]relations.Change{stored}, 0, "2400"},
		{declarations, 0, "2400"},
		{append(declarations, stored), 3, `"2400"`},
	} {
		tenant := &countingTenant{Reader: filetest.TenantOf(t, c.tenant...)}
		changes := filetest.MustRead(t, content.String(), filetest.Options{Tenant: tenant})
		assert.Equal(t, []string{`merge A/a2399 {"serial":2399}`, `merge A/a2400 {"serial":` + c.serial + "}"}, changes[2399:2401])
		assert.Equal(t, c.lookups, tenant.lookups)
	}
}
