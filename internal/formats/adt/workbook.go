package adt

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
)

// The Explorer's names for its columns.
const (
	modelName            = "ModelID"
	idName               = "ID (must be unique)"
	sourceName           = "Relationship (From)"
	relationshipName     = "Relationship Name"
	dataName             = "Init Data"
	relationshipDataName = "Relationship Init Data"
)

// fits wants more than a model and an ID, which many a register of assets has.
func fits(h *assetmodel.Header) bool {
	return h.Column(modelName) >= 0 && h.Column(idName, "ID") >= 0 && h.Column(idName, sourceName, dataName) >= 0
}

// RecognizeWorkbook reports whether a visible sheet has the Explorer's header.
func RecognizeWorkbook(book *xlsx.Workbook) bool {
	found, _ := findSheet(book, "") // The reader of tables meets the same error, and reports it.
	return found != nil
}

// OpenWorkbook reads the sheet that is named, or else the first visible one that has the Explorer's header.
func OpenWorkbook(request formats.Request, book *xlsx.Workbook) (formats.File, error) {
	named := request.Options.Sheet
	s, err := findSheet(book, named)
	switch {
	case err != nil:
		return nil, err
	case s == nil && named != "":
		return nil, formats.Invalidf("the workbook has no sheet %.40q with the columns %s and %s: it has %s", named, modelName, idName, xlsx.ListSheets(book.Sheets))
	case s == nil:
		return nil, formats.Invalidf("the workbook is not from Azure Digital Twins: no visible sheet has the columns %s and %s", modelName, idName)
	case named == "":
		assetmodel.WarnOfUnreadSheets(request.Warnings, book, s.Sheet)
	}
	s.warnOfUnreadColumns(request.Warnings)
	return open(request, s.Name, func(v visitor) error {
		return s.rows(func(r grid.Row) error { return s.visitRow(r, v) })
	})
}

// sheet has the column of each part of a row, or -1.
type sheet struct {
	xlsx.Sheet
	header *assetmodel.Header
	rows   grid.Rows

	model, id, source, relationship, data, relationshipData int
}

func findSheet(book *xlsx.Workbook, named string) (*sheet, error) {
	for _, s := range book.Sheets {
		if named == "" && s.Hidden || named != "" && !strings.EqualFold(formats.TrimSpace(s.Name), formats.TrimSpace(named)) {
			continue
		}
		h, err := assetmodel.FindHeader(book.Rows(s), fits)
		if err != nil {
			return nil, err
		}
		if h != nil {
			return &sheet{
				Sheet: s, header: h, rows: h.Below(book.Rows(s)),
				model: h.Column(modelName), id: h.Column(idName, "ID"), data: h.Column(dataName),
				source: h.Column(sourceName), relationship: h.Column(relationshipName), relationshipData: h.Column(relationshipDataName),
			}, nil
		}
	}
	return nil, nil
}

func (s *sheet) columns() []int {
	return []int{s.model, s.id, s.source, s.relationship, s.data, s.relationshipData}
}

func (s *sheet) warnOfUnreadColumns(warnings *formats.Warnings) {
	for column, name := range s.header.Names {
		if name != "" && !slices.Contains(s.columns(), column) {
			warnings.Countf("columns that Azure Digital Twins does not have are left out", "column %d (%.60s)", column+1, name)
		}
	}
}

// visitRow gives the row's twin if it has a model, and the relationship to that if it has a source.
func (s *sheet) visitRow(r grid.Row, v visitor) error {
	text := func(column int) string { return assetmodel.CellText(r.Cell(column)) }
	if column, reason := s.check(r); reason != "" {
		place := fmt.Sprintf("line %d", r.Line)
		if column >= 0 {
			place += fmt.Sprintf(", column %d (%.60s)", column+1, s.header.Names[column])
		}
		return v.problem(r.Line, place, reason)
	}
	if text(s.model) != "" {
		if err := v.twin(twin{line: r.Line, id: text(s.id), model: text(s.model), properties: jsonstream.Value(text(s.data))}); err != nil {
			return err
		}
	}
	if text(s.source) == "" {
		return nil
	}
	return v.relationship(relationship{
		line: r.Line, source: text(s.source), name: text(s.relationship), target: text(s.id), properties: jsonstream.Value(text(s.relationshipData)),
	})
}

// check returns the first cell that keeps a row from being read, and why.
func (s *sheet) check(r grid.Row) (column int, reason string) {
	filled := func(column int) bool { return r.Cell(column).Text != "" }
	for _, column := range s.columns() {
		c := r.Cell(column)
		switch {
		case c.Text == "":
		case c.Kind == grid.Bad:
			return column, c.Text
		case column == s.id || column == s.source:
			reason = values.MangledID(c)
		case column == s.data || column == s.relationshipData:
			reason = checkObject(c.Text)
		}
		if reason != "" {
			return column, reason
		}
	}
	switch {
	case !filled(s.id) && (filled(s.model) || filled(s.source)):
		return s.id, "is empty, but the row has a model or a relationship"
	case filled(s.source) && !filled(s.relationship):
		return s.relationship, "the row has a relationship's source, but no " + relationshipName
	}
	return 0, ""
}

func checkObject(text string) (reason string) {
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		return "is not valid JSON: " + err.Error()
	}
	if !jsonstream.Value(text).IsObject() {
		return "must be a JSON object"
	}
	return ""
}
