package table

import (
	"bufio"
	"io"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/relations"
)

// Entries visits each entity's record once for each of its containers, or once with the zero Entity if it has none.
// The visits of one entity come together. A writer calls it twice, first to learn the columns, and must be given the same both times.
type Entries func(visit func(record relations.Record, container relations.Entity) error) error

// WriteRegister writes entities as CSV, so that an import brings back exactly what it holds. It counts the rest in warnings.
func WriteRegister(w io.Writer, entries Entries, warnings *formats.Warnings) error {
	layout := &registerLayout{}
	if err := layout.scan(entries, warnings); err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, formats.WriteBufferBytes)
	var texts []string
	for _, column := range layout.columns() {
		texts = append(texts, column.Name)
	}
	if err := delimited.WriteRow(out, texts); err != nil {
		return err
	}
	err := layout.rows(entries, func(cells []grid.Cell) error {
		for i, c := range cells {
			texts[i] = c.Text
		}
		return delimited.WriteRow(out, texts)
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// WriteWorkbook is [WriteRegister] for a workbook with typed cells.
func WriteWorkbook(w io.Writer, entries Entries, warnings *formats.Warnings) error {
	layout := &registerLayout{workbook: true}
	if err := layout.scan(entries, warnings); err != nil {
		return err
	}
	book, err := xlsx.NewWriter(w, xlsx.Layout{Name: "Register", Columns: layout.columns(), Rows: layout.rowCount})
	if err != nil {
		return err
	}
	if err := layout.rows(entries, book.WriteRow); err != nil {
		return err
	}
	return book.Close()
}

// rows gives write the cells of each row. It stays one row behind, to know whether an entity has another.
func (l *registerLayout) rows(entries Entries, write func([]grid.Cell) error) error {
	cells := make([]grid.Cell, ownColumnCount+len(l.properties))
	var current relations.Record
	err := entries(func(record relations.Record, container relations.Entity) error {
		repeated := record.Entity == current.Entity
		if repeated && current.Generation != nil {
			l.fillMark(cells, l.checksum(cells).mark())
		}
		if current.Entity != (relations.Entity{}) {
			if err := write(cells); err != nil {
				return err
			}
		}
		if !repeated {
			current = record
			l.fillRecord(cells, record)
		}
		cells[parentTypePlace], cells[parentIDPlace] = l.nameCell(container.Type), l.nameCell(container.ID)
		return nil
	})
	if err != nil || current.Entity == (relations.Entity{}) {
		return err
	}
	return write(cells)
}

// fillMark fills the record column. An ID has no text mark of its own, since programs read it too.
func (l *registerLayout) fillMark(cells []grid.Cell, mark string) {
	if id := cells[entityIDPlace].Text; !l.workbook && spreadsheetRewrites(id) {
		mark = strings.TrimSpace(mark + " " + exportedID + id)
	}
	cells[len(cells)-1] = l.nameCell(mark)
}

func (l *registerLayout) fillRecord(cells []grid.Cell, record relations.Record) {
	clear(cells)
	cells[entityTypePlace], cells[entityIDPlace], cells[assetTypePlace] = l.nameCell(record.Type), l.nameCell(record.ID), l.nameCell(record.AssetType)
	if record.Generation == nil {
		l.fillMark(cells, noRecord)
	} else {
		l.fillMark(cells, "")
	}
	for name, value := range members(record.Properties) {
		if column := l.byName[name]; column != nil && registerHolds(name, value) {
			cells[column.place] = l.valueCell(value, column)
		}
	}
}

// nameCell holds a type or an ID, which an import never takes for anything but text.
func (l *registerLayout) nameCell(name string) grid.Cell {
	if name == "" {
		return grid.Cell{}
	}
	return l.textCell(name, false)
}

// textCell marks a text of CSV if it is ambiguous, or would run as a formula. A workbook marks every text by its format.
func (l *registerLayout) textCell(text string, ambiguous bool) grid.Cell {
	switch {
	case values.NeedsEscape(text):
		text = values.Escape(text)
	case !l.workbook && (ambiguous || values.RunsAsFormula(text) || strings.HasPrefix(text, values.TextMark)):
		text = values.TextMark + text
	}
	return grid.Cell{Text: text, MarkedText: l.workbook}
}

// valueCell takes a value that [registerHolds].
func (l *registerLayout) valueCell(value []byte, column *registerColumn) grid.Cell {
	switch {
	case value[0] == '"':
		text := unquote(value)
		return l.textCell(text, column.hasOtherThanText || values.LooksTyped(text) || spreadsheetRewrites(text))
	case !l.workbook:
		return grid.Cell{Text: string(value)}
	case value[0] == 't':
		return grid.Cell{Kind: grid.Boolean, Text: "TRUE"}
	case value[0] == 'f':
		return grid.Cell{Kind: grid.Boolean, Text: "FALSE"}
	case xlsx.HoldsNumber(string(value)):
		return grid.Cell{Kind: grid.Number, Text: string(value)}
	}
	// As a string it keeps its digits, and with no mark an import takes it for the number.
	return grid.Cell{Text: string(value)}
}

// checksum is what an import finds for the row, unless it has been edited.
func (l *registerLayout) checksum(cells []grid.Cell) (sum rowChecksum) {
	sum.add(assetTypeHeading, cells[assetTypePlace])
	for _, column := range l.properties {
		sum.add(column.heading, cells[column.place])
	}
	return sum
}
