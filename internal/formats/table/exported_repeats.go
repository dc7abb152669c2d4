package table

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// An entity with several containers has its record in several rows, and people correct the one that they come across.
// A checksum in each row tells which that is. Comparing with the tenant could not: once the correction had been
// imported, the other row would look like the correction.

// rowChecksum sums up the cells that make a row's record. Their order and empty ones do not count, so columns may be moved and added.
type rowChecksum uint32

func (s *rowChecksum) add(heading string, c grid.Cell) {
	text := c.Text
	if c.Shown != "" {
		text = c.Shown
	}
	if text != "" {
		hash := sha256.Sum256([]byte(heading + "\x00" + text))
		*s += rowChecksum(binary.BigEndian.Uint32(hash[:]))
	}
}

// mark returns what the record column says of a repeated row.
func (s rowChecksum) mark() string { return fmt.Sprintf("%s%08x", repeatedRecord, uint32(s)) }

type editedRow struct {
	line     int
	checksum rowChecksum
}

func (h *header) checksumOf(row grid.Row) (sum rowChecksum) {
	if h.assetType != nil {
		sum.add(assetTypeHeading, row.Cell(h.assetType.column))
	}
	for _, property := range h.properties {
		sum.add(h.cells[property.Index].Text, row.Cell(property.Index))
	}
	return sum
}

// noteEdit remembers a repeated row that is no longer as it was exported, if it is its entity's first.
func (h *header) noteEdit(row grid.Row, memory *formats.Memory) error {
	if h.exported == nil {
		return nil
	}
	mark, _ := h.exported.markIn(row)
	if !strings.HasPrefix(mark, repeatedRecord) {
		return nil
	}
	entity, sum := h.entity.entityIn(row), h.checksumOf(row)
	if _, noted := h.exported.edits[entity]; noted || sum.mark() == mark {
		return nil
	}
	h.exported.edits[cloneEntity(entity)] = editedRow{line: row.Line, checksum: sum}
	return memory.Hold(mapEntryBytes + len(entity.Type) + len(entity.ID))
}

// standsAmongRepeats is false of an unedited row that an edited one overrules. It refuses a second edit that differs.
func (r *rowReader) standsAmongRepeats(entity relations.Entity) bool {
	edit, edited := r.exported.edits[entity]
	if !edited {
		return true
	}
	mark, _ := r.exported.markIn(r.row)
	switch sum := r.checksumOf(r.row); {
	case sum == edit.checksum:
		return true
	case sum.mark() == mark:
		r.warnings.Countf("an entity was edited in only one of its rows, which holds for the others too", "line %d: %s is read from line %d", r.row.Line, entity, edit.line)
	default:
		r.refused = true
		r.problems.Add(r.row.Line, relations.ErrInvalid, fmt.Sprintf("gives %s other properties than line %d does: make the two rows agree", entity, edit.line))
	}
	return false
}
