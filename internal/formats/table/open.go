package table

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/relations"
)

// OpenText finds the delimiter, the header and the columns' types of a text that begins with start.
func OpenText(request formats.Request, text *plaintext.File, start string) (formats.File, error) {
	return open(request, func(s settings) (*table, error) { return chooseDelimiter(request, text, start, s.delimiter) })
}

// OpenWorkbook finds the sheet, the header and the columns' types.
func OpenWorkbook(request formats.Request, book *xlsx.Workbook) (formats.File, error) {
	return open(request, func(s settings) (*table, error) { return chooseSheet(request, book, s.sheet) })
}

func open(request formats.Request, choose func(settings) (*table, error)) (formats.File, error) {
	s, err := parseOptions(request.Options)
	if err != nil {
		return nil, err
	}
	t, err := choose(s)
	if err != nil {
		return nil, err
	}
	for _, notice := range t.notices {
		request.Warnings.Addf("%s", notice)
	}
	return t, formats.InSheet(t.sheet, t.surveyRows(request, s.decimal))
}

// chooseDelimiter takes the one that makes a header of one of the first rows.
func chooseDelimiter(request formats.Request, text *plaintext.File, start string, named byte) (*table, error) {
	candidates := delimited.Candidates(start)
	if named != 0 {
		candidates = []byte{named}
	}
	search := newHeaderSearch(request)
	var refusal error
	for _, delimiter := range candidates {
		rows := delimited.Rows(text, delimiter)
		header, err := search.find(rows)
		switch {
		case header != nil:
			return &table{rows: rows, header: header, delimiter: delimiter}, err
		case errors.Is(err, relations.ErrTooLarge):
			refusal = err // The wrong delimiter can open a quote that never closes.
		case err != nil:
			return nil, err
		}
	}
	if search.nearest != nil {
		return nil, cmp.Or(refusal, search.nearest)
	}
	return nil, refuseUnknownText(request, text, candidates, refusal)
}

// chooseSheet takes the named one, or the only visible one that has a header.
func chooseSheet(request formats.Request, book *xlsx.Workbook, named string) (*table, error) {
	candidates := slices.DeleteFunc(slices.Clone(book.Sheets), func(s xlsx.Sheet) bool {
		return named == "" && s.Hidden || named != "" && !strings.EqualFold(formats.TrimSpace(s.Name), formats.TrimSpace(named))
	})
	if named != "" && len(candidates) == 0 {
		return nil, formats.Invalidf("the workbook has no sheet %.40q: give `sheet` one of %s", named, xlsx.ListSheets(book.Sheets))
	}
	var (
		search    = newHeaderSearch(request)
		found     []xlsx.Sheet
		chosen    *table
		headerErr error
	)
	for _, s := range candidates {
		rows, nearest := book.Rows(s), search.nearest
		header, err := search.find(rows)
		if search.nearest != nearest { //nolint:errorlint // It is the identity that matters.
			search.nearest = formats.InSheet(s.Name, search.nearest)
		}
		// A sheet that fits the dataset's mapping comes before any that only has a known shape.
		if header != nil && chosen != nil && (header.mapping == nil) != (chosen.mapping == nil) {
			if header.mapping == nil {
				continue
			}
			found = nil
		}
		if header != nil {
			found, chosen, headerErr = append(found, s), &table{rows: rows, header: header, sheet: s.Name}, formats.InSheet(s.Name, err)
		} else if err != nil {
			return nil, err
		}
	}
	switch {
	case len(found) == 1:
		return chosen, headerErr
	case len(found) > 1:
		return nil, formats.Invalidf("the workbook has several sheets to import (%s): choose one with `sheet`", xlsx.ListSheets(found))
	case search.nearest != nil:
		return nil, search.nearest
	}
	return nil, refuseUnknownWorkbook(request, book, candidates)
}
