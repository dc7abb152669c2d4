package table

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// WriteEdgeList writes links as an edge list. It calls each twice, first to learn the property
// columns, and must be given the same links both times.
//
// IDs, names, text and numbers come back unchanged through an import. A null is an empty cell,
// and any other value is written as JSON and comes back as text.
func WriteEdgeList(w io.Writer, each func(visit func(link relations.Change) error) error) error {
	columns, err := scanColumns(each)
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(columns))
	var cells []string
	for _, f := range edgeFields {
		cells = append(cells, f.String())
	}
	for _, name := range names {
		cells = append(cells, values.Mark(name, ambiguousInHeader))
	}
	out := bufio.NewWriterSize(w, formats.WriteBufferBytes)
	if err := delimited.WriteRow(out, cells); err != nil {
		return err
	}
	err = each(func(link relations.Change) error {
		properties, err := decodeProperties(link)
		if err != nil {
			return err
		}
		cells = append(cells[:0], link.SourceType, values.Mark(link.SourceID, values.RunsAsFormula), link.RelationType, link.TargetType, values.Mark(link.TargetID, values.RunsAsFormula))
		for _, name := range names {
			cells = append(cells, columns[name].textOf(properties[name]))
		}
		return delimited.WriteRow(out, cells)
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// exportColumn has what decides how an import will type the column.
type exportColumn struct {
	hasNumber bool
	// hasWords is set by a cell that would make the whole column text.
	hasWords bool
}

func scanColumns(each func(visit func(relations.Change) error) error) (map[string]exportColumn, error) {
	columns := map[string]exportColumn{}
	nameBytes := 0
	return columns, each(func(link relations.Change) error {
		properties, err := decodeProperties(link)
		for name, value := range properties {
			column, known := columns[name]
			if !known {
				nameBytes += len(name)
			}
			column.hasNumber = column.hasNumber || value.isNumber
			column.hasWords = column.hasWords || !value.isNumber && value.filled && !strings.HasPrefix(value.text, values.TextMark) && !values.AmbiguousInProperty(value.text)
			columns[name] = column
		}
		// A quarter of a line leaves room for any quoting.
		if maxNames := grid.MaxColumns - len(edgeFields); len(columns) > maxNames || nameBytes > formats.MaxLineBytes/4 {
			return formats.TooLargef("the relations' property names are over CSV's limit of %d, or of %d KiB in all: use `format` jsonl", maxNames, formats.MaxLineBytes/4>>10)
		}
		return err
	})
}

func (c exportColumn) textOf(value exportValue) string {
	switch {
	case !value.filled, value.isNumber:
		return value.text
	case c.hasNumber: // Unmarked text would turn the numbers into text.
		return values.TextMark + value.text
	case c.hasWords && values.IsNumber(value.text) && !values.RunsAsFormula(value.text):
		return value.text
	}
	return values.Mark(value.text, values.AmbiguousInProperty)
}

type exportValue struct {
	text             string
	filled, isNumber bool
}

func (v *exportValue) UnmarshalJSON(value []byte) error {
	switch value[0] {
	case 'n':
		return nil
	case '"':
		v.filled = true
		return json.Unmarshal(value, &v.text)
	}
	*v = exportValue{text: string(value), filled: true, isNumber: strings.IndexByte("-0123456789", value[0]) >= 0}
	return nil
}

func decodeProperties(link relations.Change) (map[string]exportValue, error) {
	if len(link.Properties) == 0 {
		return nil, nil
	}
	var properties map[string]exportValue
	if err := json.Unmarshal(link.Properties, &properties); err != nil {
		return nil, fmt.Errorf("decode a relation's properties: %w", err)
	}
	return properties, nil
}

// Flattens reports whether a link has a property that would not come back from CSV as it is.
func Flattens(link relations.Change) bool {
	var properties map[string]json.RawMessage
	_ = json.Unmarshal(link.Properties, &properties) // Without any, there is nothing to lose.
	for _, value := range properties {
		if strings.IndexByte("tfn[{", value[0]) >= 0 {
			return true
		}
	}
	return false
}
