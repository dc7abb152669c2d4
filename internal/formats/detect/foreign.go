package detect

import (
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
)

var (
	jsonArrayStart = regexp.MustCompile(`^\[\s*[{\]]`)
	jsonBelow      = regexp.MustCompile(`\n\[?\s*\{\s*"`)
	zincStart      = regexp.MustCompile(`^ver:"\d\.\d"`)
	trioID         = regexp.MustCompile(`(?m)^id: ?@`)
)

// refuseForeignFormat names the formats that people mistake for ours.
func refuseForeignFormat(head string) error {
	for _, format := range [...]struct{ signature, refusal string }{
		{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password: save it as xlsx with no password, or as CSV"},
		{"\x1f\x8b", "compressed with gzip: unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first"},
		{"\xfd7zXZ", "compressed with xz: unpack it first"},
		{"7z\xbc\xaf", "a 7z archive: unpack it first"},
		{"%PDF-", "a PDF, not " + formats.Readable},
	} {
		if strings.HasPrefix(head, format.signature) {
			return formats.Invalidf("the file is %s", format.refusal)
		}
	}
	return nil
}

// refuseForeignText explains text that has no header. It comes last, as a title row may start with anything.
func refuseForeignText(start string) error {
	switch {
	case plaintext.IsBinary(start):
		return plaintext.ErrBinary
	case jsonArrayStart.MatchString(start):
		return formats.Invalidf("the file is a JSON array, but not of Haystack rows, twins or DTDL models: save a list of records as CSV, " +
			"or write one change a line, with no brackets or commas between them")
	case jsonBelow.MatchString(start):
		return formats.Invalidf("the file has other text above its JSON: remove that, since JSON has no comments")
	case strings.HasPrefix(start, "<"):
		return formats.Invalidf("the file is XML or HTML, not %s", formats.Readable)
	}
	return nil
}

// refuseJSONDocument explains JSON that is no model. As JSON Lines, it would have a problem on every line.
func refuseJSONDocument(start string) error {
	if strings.HasPrefix(start, "{\n") && !strings.Contains(start, `"op"`) {
		return formats.Invalidf("the file is a JSON document, but not a Haystack grid or from Azure Digital Twins: save a list of records as CSV, " +
			"or write one change a line")
	}
	return nil
}

// refuseForeignModel explains a model in a form that is not read.
func refuseForeignModel(start, head string) error {
	switch {
	case zincStart.MatchString(start):
		return formats.Invalidf("the file is Haystack's Zinc: export it as JSON")
	case trioID.MatchString(head):
		return formats.Invalidf("the file is Haystack's Trio: export it as JSON")
	case strings.HasPrefix(start, "ISO-10303-21;"):
		return formats.Invalidf("the file is IFC: export it as a COBie workbook")
	case strings.HasPrefix(start, "<") && strings.Contains(head, "urn:schemas-microsoft-com:office:spreadsheet"):
		return formats.Invalidf("the file is an XML spreadsheet of Excel 2003: save it as xlsx")
	}
	return nil
}
