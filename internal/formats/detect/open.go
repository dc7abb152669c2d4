package detect

import (
	"cmp"
	"errors"
	"io"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/jsonl"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/relations"
)

func open(request formats.Request) (formats.File, error) {
	headBytes, err := io.ReadAll(io.NewSectionReader(request.Source, 0, formats.HeadBytes))
	if err != nil {
		return nil, err
	}
	head, format := string(headBytes), formatOf(request.Options.Format)
	if xlsx.IsZip(head) {
		return openWorkbook(request, format)
	}
	if err := refuseForeignFormat(head); err != nil {
		return nil, err
	}
	return openText(request, format, head)
}

func openWorkbook(request formats.Request, format string) (formats.File, error) {
	book, err := xlsx.Open(request.Source, request.Memory)
	if err != nil {
		return nil, err
	}
	named := modelNamed(format)
	switch {
	case named != nil && named.openWorkbook != nil:
		return named.openWorkbook(request, book)
	case format != "" && format != formatXLSX && format != formatRegister:
		return nil, refuseFormat(format, "a workbook")
	case format == formatRegister || request.Mapping != nil || request.Options.Sheet != "":
		return table.OpenWorkbook(request, book)
	}
	for _, m := range models {
		if m.recognizeWorkbook == nil || !m.recognizeWorkbook(book) {
			continue
		}
		if !table.RecognizeWorkbook(request, book) {
			return m.openWorkbook(request, book)
		}
		request.Warnings.Addf("the workbook is %s, but has a table that an import knows, and only that is read: to read the model, give `format` %s", m.title, m.name)
		break
	}
	return table.OpenWorkbook(request, book)
}

func openText(request formats.Request, format, head string) (formats.File, error) {
	text, err := plaintext.Open(request, head)
	if err != nil {
		return nil, err
	}
	start, err := text.Start()
	if err != nil {
		return nil, err
	}
	if start == "" {
		return nil, formats.Invalidf("the file is empty")
	}
	named := modelNamed(format)
	if found := recognizeText(text, start); found != nil {
		file, err := openRecognized(request, format, found, text)
		// A header such as "dc:title dc:creator type id" starts as Turtle does, but the file cannot go on so.
		if !errors.Is(err, relations.ErrInvalid) || named != nil || jsonl.Recognize(start) || !table.RecognizeText(request, text, start) {
			return file, err
		}
	}
	switch {
	case named != nil && named.openText != nil:
		if err := refuseForeignModel(start, head); err != nil {
			return nil, err
		}
		return named.openText(request, text)
	case named != nil || format == formatXLSX:
		return nil, refuseFormat(format, "text, and no workbook")
	case format == formatJSONL || format == "" && jsonl.Recognize(start):
		if err := refuseJSONDocument(start); err != nil {
			return nil, err
		}
		return jsonl.Open(request, text)
	}
	file, err := table.OpenText(request, text, start)
	if errors.Is(err, relations.ErrInvalid) {
		return nil, cmp.Or(refuseForeignModel(start, head), refuseForeignText(start), err)
	}
	return file, err
}

// recognizeText returns nil for a text that is no model.
func recognizeText(text *plaintext.File, start string) *modelFormat {
	for i, m := range models {
		if m.recognizeText != nil && m.recognizeText(text, start) {
			return &models[i]
		}
	}
	return nil
}

// openRecognized opens a text as the model that it looks like, unless the options say that it is something else.
func openRecognized(request formats.Request, format string, found *modelFormat, text *plaintext.File) (formats.File, error) {
	switch {
	case format != "" && format != found.name:
		return nil, refuseFormat(format, found.title)
	case request.Mapping != nil:
		return nil, formats.Invalidf("a mapping says how a table is read, but the file is %s, which needs none", found.title)
	}
	return found.openText(request, text)
}

func refuseFormat(format, content string) error {
	return formats.Invalidf("`format` is %s, but the file is %s: leave `format` out, and the file is told by its content", format, content)
}
