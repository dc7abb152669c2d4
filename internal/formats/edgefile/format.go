package edgefile

import (
	"io"
	"regexp"
	"strings"
)

const formatsRead = "CSV, TSV, xlsx or JSON Lines"

var (
	jsonLinesStart = regexp.MustCompile(`^\{\s*["}]`)
	jsonArrayStart = regexp.MustCompile(`^\[\s*[{\]]`)
)

// headBytes are enough to tell a file's format.
const headBytes = 4 << 10

func readHead(r io.Reader) (string, error) {
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	return string(head), err
}

func isZip(head string) bool {
	return strings.HasPrefix(head, "PK\x03\x04") || strings.HasPrefix(head, "PK\x05\x06")
}

// refuseForeignFormat names the formats that people mistake for ours.
func refuseForeignFormat(head string) error {
	for _, format := range [...]struct{ signature, refusal string }{
		{"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password: save it as xlsx with no password, or as CSV"},
		{"\x1f\x8b", "compressed with gzip: unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first"},
		{"\xfd7zXZ", "compressed with xz: unpack it first"},
		{"7z\xbc\xaf", "a 7z archive: unpack it first"},
		{"%PDF-", "a PDF, not " + formatsRead},
	} {
		if strings.HasPrefix(head, format.signature) {
			return invalidf("the file is %s", format.refusal)
		}
	}
	return nil
}

// refuseForeignText explains text that has no header. It comes last, as a title row may start with anything.
func refuseForeignText(start string) error {
	switch {
	case isBinary(start):
		return errBinary
	case jsonArrayStart.MatchString(start):
		return invalidf("the file is a JSON array: write one change a line, with no brackets or commas between them")
	case strings.Contains(start, "\n{\""):
		return invalidf("the file has other text above its JSON: JSON Lines has one change a line, and no comments")
	case strings.HasPrefix(start, "<"):
		return invalidf("the file is XML or HTML, not %s", formatsRead)
	}
	return nil
}

var errBinary = invalidf("the file is binary, not %s; if it is text, name its encoding with --encoding", formatsRead)

func isBinary(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r < '\t' })
}
