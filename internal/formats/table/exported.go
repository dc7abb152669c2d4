package table

import (
	"encoding/json"
	"fmt"
	"slices"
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
)

// exportedRegister is what the reading of one needs beyond that of any register.
type exportedRegister struct {
	// recordColumn is -1 if it has been deleted.
	recordColumn int
	// edits has the first edited row of each entity that was exported in several.
	edits map[relations.Entity]editedRow
}

func findHeading(row grid.Row, heading string) int {
	return slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return strings.EqualFold(c.Text, heading) })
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

// statesRecord reports whether a row is to be merged into its entity's record.
func (r *rowReader) statesRecord(entity relations.Entity, assetType string, properties json.RawMessage) bool {
	if r.exported == nil {
		return true
	}
	switch mark := r.row.Cell(r.exported.recordColumn).Text; {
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
