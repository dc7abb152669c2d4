package detect

import (
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
)

var jsonArrayStart = regexp.MustCompile(`^\[\s*[{\]]`)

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
		return formats.Invalidf("the file is a JSON array: write one change a line, with no brackets or commas between them")
	case strings.Contains(start, "\n{\""):
		return formats.Invalidf("the file has other text above its JSON: JSON Lines has one change a line, and no comments")
	case strings.HasPrefix(start, "<"):
		return formats.Invalidf("the file is XML or HTML, not %s", formats.Readable)
	}
	return nil
}
