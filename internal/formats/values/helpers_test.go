package values_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// columnCase is one column of a register, and what must come of it. Cells and values are separated by |.
type columnCase struct {
	// name is v, and delimiter a comma, unless they are set.
	name, delimiter, decimal string
	kind                     relations.ColumnKind
	schema                   string
	cells                    string
	// want has a _ for no value. warning and refusal are patterns for the only one.
	want, warning, refusal string
}

func (c columnCase) run(t *testing.T) {
	t.Helper()
	c.name, c.delimiter = cmp.Or(c.name, "v"), cmp.Or(c.delimiter, ",")
	t.Run(c.name+c.delimiter+string(c.kind)+c.cells, func(t *testing.T) {
		content := strings.Join([]string{"type", "id", c.name + "\n"}, c.delimiter)
		for i, text := range strings.Split(c.cells, "|") {
			content += strings.Join([]string{"A", fmt.Sprint("a", i), `"` + strings.ReplaceAll(text, `"`, `""`) + "\"\n"}, c.delimiter)
		}
		c.check(t, content)
	})
}

// styled is a workbook's cell with a number format.
type styled struct {
	value  any
	format string
}

func (c columnCase) runInWorkbook(t *testing.T, cells ...any) {
	t.Helper()
	c.name = cmp.Or(c.name, "v")
	t.Run(fmt.Sprint(c.kind, cells), func(t *testing.T) {
		book := excelize.NewFile()
		require.NoError(t, book.SetSheetRow("Sheet1", "A1", &[]any{"type", "id", c.name}))
		for i, cell := range cells {
			if s, ok := cell.(styled); ok {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &s.format})
				require.NoError(t, err)
				require.NoError(t, book.SetCellStyle("Sheet1", fmt.Sprint("C", i+2), fmt.Sprint("C", i+2), style))
				cell = s.value
			}
			require.NoError(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+2), &[]any{"A", fmt.Sprint("a", i), cell}))
		}
		c.check(t, filetest.Saved(t, book))
	})
}

func (c columnCase) check(t *testing.T, content string) {
	t.Helper()
	options := filetest.Options{Decimal: c.decimal}
	if c.kind != "" {
		options.Mapping = &relations.Mapping{ID: "id", TypeColumn: "type", Columns: map[string]relations.ColumnKind{c.name: c.kind}}
	}
	if c.schema != "" {
		options.Tenant = filetest.TenantOf(t, declare("A", `{"properties":{"`+c.name+`":`+c.schema+`}}`))
	}
	reading, err := filetest.Read(t.Context(), content, options)
	if c.refusal != "" {
		require.ErrorIs(t, err, relations.ErrInvalid)
		assert.Regexp(t, `has 1 problem.*:\n.*`+c.refusal, err.Error())
		return
	}
	require.NoError(t, err)
	var got []string
	for _, change := range reading.Changes {
		var properties map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(change.Properties, &properties))
		got = append(got, cmp.Or(string(properties[c.name]), "_"))
	}
	assert.Equal(t, c.want, strings.Join(got, "|"))
	if c.warning == "" {
		assert.Empty(t, reading.Warnings)
	} else if assert.Len(t, reading.Warnings, 1) {
		assert.Regexp(t, c.warning, reading.Warnings[0])
	}
}

func declare(name, schema string, extends ...string) relations.Change {
	change := relations.Change{Op: relations.OpDeclare, AssetType: name, Extends: extends}
	if schema != "" {
		change.Schema = json.RawMessage(schema)
	}
	return change
}
