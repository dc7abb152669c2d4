package table

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// An exported register has two columns of its own. Either tells it from a register that a person has made,
// whose cells have to be guessed at.
const (
	assetTypeHeading = "armp:assetType"
	recordHeading    = "armp:record"
)

// What the record column may say.
const (
	// noRecord is for an entity that has only relations.
	noRecord = "none"
	// repeatedRecord, and then a checksum, is in each row of an entity that has several.
	repeatedRecord = "repeated "
	// exportedID, and then the entity's ID, may follow either in CSV. It shows whether a spreadsheet has since made 7 of 007.
	exportedID = "id "
)

// exportedRegister is what the reading of one needs beyond that of any register.
type exportedRegister struct {
	// recordColumn is -1 if it has been deleted.
	recordColumn int
	// edits has the first edited row of each entity that was exported in several.
	edits map[relations.Entity]editedRow
}

func findHeading(row grid.Row, heading string) int {
	return slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return spellsHeading(c.Text, heading) })
}

// spellsHeading allows the same spellings as [parseField].
func spellsHeading(name, heading string) bool {
	return strings.EqualFold(foldName(name, "_-."), heading)
}

func isExportedRegister(row grid.Row) bool {
	return findHeading(row, assetTypeHeading) >= 0 || findHeading(row, recordHeading) >= 0
}

// findExportedColumns gives them their roles, if the header is that of an exported register.
func (h *header) findExportedColumns(row grid.Row) {
	if h.entity == nil || !isExportedRegister(row) {
		return
	}
	h.exported = &exportedRegister{recordColumn: findHeading(row, recordHeading), edits: map[relations.Entity]editedRow{}}
	if column := findHeading(row, assetTypeHeading); column >= 0 && h.assetType == nil {
		h.assetType = typesInColumn(column, foldNever, parseEntityType)
	}
}

// propertyName returns the name in a header's cell.
func (h *header) propertyName(c grid.Cell) string {
	if h.exported == nil {
		return columnName(c)
	}
	return values.SelfTypedText(c)
}

// withPlainIDs rewrites the IDs of an exported register as any other register would have them.
func withPlainIDs(rows grid.Rows, idColumns []int) grid.Rows {
	return func(visit func(grid.Row) error) error {
		return rows(func(row grid.Row) error {
			for _, column := range idColumns {
				c := row.Cell(column)
				if id := values.SelfTypedText(c); c.Kind == grid.Text && id != idIn(c) {
					row.Cells[column].Text = values.Mark(id, values.RunsAsFormula)
				}
			}
			return visit(row)
		})
	}
}

// markIn returns what a row's record column says of the record, and any ID that it has.
func (e *exportedRegister) markIn(row grid.Row) (mark, id string) {
	mark, id, _ = strings.Cut(row.Cell(e.recordColumn).Text, exportedID)
	return strings.TrimSpace(mark), id
}

func isSameNumber(a, b string) bool {
	first, okFirst := spreadsheetNumber(a)
	second, okSecond := spreadsheetNumber(b)
	return okFirst && okSecond && first == second
}

// spreadsheetNumber returns the number that a spreadsheet makes of a cell of CSV, if it makes one.
func spreadsheetNumber(text string) (number float64, ok bool) {
	if strings.Trim(text, "0123456789.eE+-") != "" {
		return 0, false
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}

// spreadsheetRewrites is true of a cell of CSV such as 007, 1.10 or 1E5.
func spreadsheetRewrites(text string) bool {
	number, ok := spreadsheetNumber(text)
	return ok && strconv.FormatFloat(number, 'f', -1, 64) != text
}

// statesRecord reports whether a row is to be merged into its entity's record.
func (r *rowReader) statesRecord(entity relations.Entity, assetType string, properties json.RawMessage) bool {
	if r.exported == nil {
		return true
	}
	switch mark, id := r.exported.markIn(r.row); {
	case id != "" && id != entity.ID && isSameNumber(id, entity.ID):
		r.refuse(r.entity.id, fmt.Sprintf("%.40q was exported as %.40q, so a spreadsheet has taken the file's IDs for numbers: export it with `format` xlsx, which keeps them", entity.ID, id))
		return false
	case mark == "":
		return true
	case strings.EqualFold(mark, noRecord):
		return assetType != "" || properties != nil
	case strings.HasPrefix(mark, repeatedRecord):
		return r.standsAmongRepeats(entity)
	default:
		r.refuse(r.exported.recordColumn, fmt.Sprintf("%.40q is not what an export writes there: empty the cell", mark))
		return false
	}
}
