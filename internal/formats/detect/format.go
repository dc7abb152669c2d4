package detect

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/adt"
	"github.com/armp/armp/internal/formats/brick"
	"github.com/armp/armp/internal/formats/cobie"
	"github.com/armp/armp/internal/formats/haystack"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/xlsx"
)

// modelFormat is a standard for describing buildings and their equipment. It has a form as text, as a workbook, or both.
//
// Its recognizers must be quick, and false of any JSON Lines and of all but odd tables. Its openers are also given files that
// it does not recognize, if `format` names it, and must then say what is missing.
type modelFormat struct {
	// name is the value of `format`, and title completes "the file is" in a message.
	name, title string

	// start is the first few lines that are not blank.
	recognizeText func(text *plaintext.File, start string) bool
	openText      func(formats.Request, *plaintext.File) (formats.File, error)

	recognizeWorkbook func(*xlsx.Workbook) bool
	openWorkbook      func(formats.Request, *xlsx.Workbook) (formats.File, error)
}

// models are tried in this order.
var models = []modelFormat{
	{name: "cobie", title: "COBie", recognizeWorkbook: cobie.Recognize, openWorkbook: cobie.Open},
	{name: "haystack", title: "Haystack JSON", recognizeText: haystack.Recognize, openText: haystack.Open},
	{
		name: "adt", title: "from Azure Digital Twins", recognizeText: adt.RecognizeText, openText: adt.OpenText,
		recognizeWorkbook: adt.RecognizeWorkbook, openWorkbook: adt.OpenWorkbook,
	},
	{name: "brick", title: "Brick", recognizeText: brick.Recognize, openText: brick.Open},
}

// These values of `format` are no models. No file needs one, but an export takes them, and so people give them to an import.
const (
	formatCSV      = "csv"
	formatTSV      = "tsv"
	formatRegister = "register"
	formatXLSX     = "xlsx"
	formatJSONL    = "jsonl"
)

// formatOf returns the value of `format` in its one spelling.
func formatOf(written string) string { return strings.ToLower(written) }

// modelNamed returns nil if a value of `format` is no model's.
func modelNamed(format string) *modelFormat {
	if at := slices.IndexFunc(models, func(m modelFormat) bool { return m.name == format }); at >= 0 {
		return &models[at]
	}
	return nil
}

func checkFormat(options Options) error {
	var names []string
	for _, m := range models {
		names = append(names, m.name)
	}
	names = append(names, formatCSV, formatTSV, formatRegister, formatXLSX, formatJSONL)
	switch format := formatOf(options.Format); {
	case format != "" && !slices.Contains(names, format):
		return formats.Invalidf("`format` %.40q is unknown: use one of %s, or leave it out", options.Format, strings.Join(names, ", "))
	case options.Mapping != nil && (format == formatJSONL || modelNamed(format) != nil):
		return formats.Invalidf("a mapping says how a table is read, so it cannot go with `format` %s", format)
	}
	return nil
}
