package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/suggest"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/relations"
)

const knownShapes = "an edge list needs sourceType, sourceId, relationType, targetType and targetId; " +
	"a register needs entityType and entityId, and may have both parentType and parentId; any other table needs a `mapping`"

// unknownTable is a text cut at one delimiter, or a sheet, in which no row is a header that can be read.
type unknownTable struct {
	rows      grid.Rows
	delimiter byte
	sheet     xlsx.Sheet
	header    suggest.Header
}

// rankTables finds each one's likeliest header, and returns those that have rows, the likeliest first.
func rankTables(tables []unknownTable) ([]unknownTable, error) {
	for i := range tables {
		var err error
		// The wrong delimiter can open a quote that never closes, and leaves no header then.
		if tables[i].header, err = suggest.FindHeader(tables[i].rows, maxTitleRows); err != nil && !errors.Is(err, relations.ErrTooLarge) {
			return nil, err
		}
	}
	tables = slices.DeleteFunc(tables, func(u unknownTable) bool { return u.header.Line == 0 })
	slices.SortStableFunc(tables, func(a, b unknownTable) int { return b.header.Compare(a.header) })
	return tables, nil
}

// refuseUnknownText is given the refusal, if any, that one of the delimiters has met. That stands unless another makes a table.
func refuseUnknownText(request formats.Request, text *plaintext.File, delimiters []byte, tooLarge error) error {
	var tables []unknownTable
	for _, delimiter := range delimiters {
		tables = append(tables, unknownTable{rows: delimited.Rows(text, delimiter), delimiter: delimiter})
	}
	tables, err := rankTables(tables)
	if err != nil {
		return err
	}
	if tooLarge != nil && (len(tables) == 0 || !tables[0].header.HeadsTable()) {
		return tooLarge
	}
	if len(tables) == 0 {
		return formats.Invalidf("the file has only empty cells")
	}
	var notes []string
	if len(tables[0].header.Cells) == 1 {
		notes = append(notes, "if cells are not separated by a comma, semicolon, tab or |, use `delimiter`")
	}
	return tables[0].refuse(request, "", notes)
}

func refuseUnknownWorkbook(request formats.Request, book *xlsx.Workbook, sheets []xlsx.Sheet) error {
	var tables []unknownTable
	for _, s := range sheets {
		tables = append(tables, unknownTable{rows: book.Rows(s), sheet: s})
	}
	tables, err := rankTables(tables)
	if err != nil {
		return err
	}
	var notes []string
	hidden := slices.DeleteFunc(slices.Clone(book.Sheets), func(s xlsx.Sheet) bool { return !s.Hidden })
	if len(hidden) > 0 && request.Options.Sheet == "" {
		notes = append(notes, "a hidden sheet ("+xlsx.ListSheets(hidden)+") is only read if `sheet` names it")
	}
	switch len(tables) {
	case 0:
		return formats.Invalidf("%s", strings.Join(append([]string{"no sheet that was read has a filled cell"}, notes...), "; "))
	case 1:
		return tables[0].refuse(request, "", notes)
	}
	var others []xlsx.Sheet
	for _, u := range tables[1:] {
		others = append(others, u.sheet)
	}
	return tables[0].refuse(request, tables[0].sheet.Name, append(notes, "`sheet` chooses another sheet: "+xlsx.ListSheets(others)))
}

// refuse shows the header, and suggests a mapping if it can. The sheet is set if the mapping needs it named.
func (u unknownTable) refuse(request formats.Request, sheet string, notes []string) error {
	var s suggest.Suggestion
	if u.mayBeMapped() {
		var err error
		s, err = suggest.Mapping(suggest.Table{
			Header: namesOf(u.header.Cells), Rows: u.body, Sheet: u.sheet.Name,
			Try: func(m *relations.Mapping, visit func(relations.Change)) error { return u.try(request, m, visit) },
		})
		if err != nil {
			return err
		}
	}
	lines := slices.Concat(u.describe(request.Remembered), notes, u.advise(s))
	refusal := formats.Invalidf("%s", strings.Join(lines, "\n"))
	if s.Mapping == nil {
		return refusal
	}
	return &relations.UnknownShapeError{Refusal: refusal, SuggestedMapping: *s.Mapping, SuggestedSheet: sheet}
}

// mayBeMapped is false if a mapping would lose a row to the header, or take whole lines for IDs.
func (u unknownTable) mayBeMapped() bool {
	mayBeDelimiter := func(r rune) bool {
		return (unicode.IsPunct(r) || unicode.IsSymbol(r)) && !strings.ContainsRune("_-.#()", r)
	}
	isUncut := u.delimiter != 0 && len(u.header.Cells) == 1 && strings.ContainsFunc(u.header.Cells[0].Text, mayBeDelimiter)
	return !u.header.LooksLikeData && !isUncut
}

// body gives the rows that an import would read.
func (u unknownTable) body(visit func(grid.Row) error) error {
	return (&table{rows: u.rows, header: &header{line: u.header.Line, cells: u.header.Cells}}).dataRows(visit)
}

// describe says what the header has, and what it lacks.
func (u unknownTable) describe(remembered *relations.Mapping) []string {
	place := fmt.Sprintf("line %d", u.header.Line)
	if u.delimiter == 0 {
		place = fmt.Sprintf("sheet %.40q, %s", u.sheet.Name, place)
	}
	finding := "has no known shape"
	columns := findFields(u.header.Row)
	fields := columns.shape()
	if missing := columns.missing(fields); 0 < len(missing) && len(missing) < len(fields) {
		finding = "lacks " + strings.Join(missing, ", ")
	}
	lines := []string{fmt.Sprintf("%s: the header %s; its columns are %s", place, finding, listColumns(u.header.Row)), knownShapes}
	if bad := slices.IndexFunc(u.header.Cells, func(c grid.Cell) bool { return c.Kind == grid.Bad }); bad >= 0 {
		lines = append(lines, fmt.Sprintf("column %d of the header %s", bad+1, u.header.Cells[bad].Text))
	}
	if remembered != nil {
		if r := resolve(remembered, u.header.Row); r != nil && r.lacking != nil {
			lines = append(lines, "the dataset's mapping does not fit, since it needs the column "+r.lacking[0])
		}
	}
	return lines
}

// advise says how to go on.
func (u unknownTable) advise(s suggest.Suggestion) (lines []string) {
	switch {
	case u.header.LooksLikeData:
		return []string{"that line looks like data: if it is, put a row of names above it, and if not, name its columns in a `mapping`"}
	case s.Mapping == nil && s.Obstacle != "":
		return []string{"no mapping is suggested, since " + s.Obstacle}
	case s.Mapping == nil:
		return []string{"no mapping is suggested, since no column has a different ID in every row"}
	case s.Problem != "":
		lines = append(lines, "the file also needs mending: "+s.Problem)
	case s.Obstacle != "":
		lines = append(lines, "a likelier mapping would fail: "+s.Obstacle)
	}
	return append(lines, "a mapping is suggested, from the header and the cells")
}
