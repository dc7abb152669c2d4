package table

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// maxTitleRows limits the filled rows above a header.
const maxTitleRows = 100

// headerSearch looks for the header of the mapping that was given, or else for that of the dataset's mapping or of a known shape.
type headerSearch struct {
	given, remembered *relations.Mapping

	// nearest refuses the row that had the most of the mapping's columns, and of those the most cells.
	nearest      error
	found, cells int
}

func newHeaderSearch(request formats.Request) headerSearch {
	if request.Mapping != nil {
		return headerSearch{given: request.Mapping}
	}
	return headerSearch{remembered: request.Remembered}
}

// find returns nil if there is no header, and both a header and an error for one that cannot be used.
func (s *headerSearch) find(rows grid.Rows) (found *header, _ error) {
	titles := 0
	err := rows(func(r grid.Row) (err error) {
		if r.IsBlank() || r.GroupsColumns() {
			return nil
		}
		if found, err = s.try(r); found != nil {
			return cmp.Or(err, grid.ErrStop)
		}
		titles++
		if titles > maxTitleRows {
			return grid.ErrStop
		}
		return nil
	})
	return found, grid.IgnoreStop(err)
}

// try returns nil for a row that is no header, and both a header and an error for one that cannot be used.
func (s *headerSearch) try(row grid.Row) (*header, error) {
	switch {
	case s.given != nil:
		return s.tryGiven(row)
	case s.remembered != nil:
		return s.tryRemembered(row)
	}
	return headerOfShape(row)
}

func (s *headerSearch) tryGiven(row grid.Row) (*header, error) {
	r := resolve(s.given, row)
	if r == nil {
		return nil, nil
	}
	h, err := r.finish(s.given.Columns, false)
	if r.lacking == nil || isPartial(s.given) {
		return h, err
	}
	cells := 0
	for _, c := range row.Cells {
		if c.Text != "" && c.Kind != grid.Bad {
			cells++
		}
	}
	if r.found > s.found || r.found == s.found && cells > s.cells {
		s.nearest, s.found, s.cells = err, r.found, cells
	}
	return nil, nil
}

// tryRemembered falls back on a known shape, and then says why, unless the file is what an export writes.
func (s *headerSearch) tryRemembered(row grid.Row) (*header, error) {
	shaped, shapeErr := headerOfShape(row)
	if shaped != nil && isExportedRegister(row) {
		return shaped, shapeErr
	}
	r := resolve(s.remembered, row)
	fits := r != nil && r.lacking == nil
	switch {
	case fits && (shaped == nil || !overrules(shaped, r.header)):
		return r.finish(s.remembered.Columns, true)
	case shaped == nil:
		return nil, nil
	case fits:
		shaped.notices = []string{"the file was read by its own header, though it also has the columns of the dataset's mapping: give `mapping` to use that"}
	case r != nil && !shaped.isEdgeList():
		shaped.notices = []string{"the file was read by its own header, since the dataset's mapping needs a column " + r.lacking[0]}
	}
	return shaped, shapeErr
}

// overrules reports whether a header spells out a whole shape, and the mapping would take its IDs from elsewhere.
// Such a file is more likely to come from an export than from where the mapping's files do.
func overrules(shaped, mapped *header) bool {
	whole := shaped.isEdgeList() || shaped.columns[entityID] != shaped.columns[shortID] && len(shaped.links) > 0
	return whole && !slices.ContainsFunc(mapped.requiredColumns(), func(c entityColumn) bool { return c.id == shaped.requiredColumns()[0].id })
}
