package edgefile

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/armp/armp/relations"
)

// settings are checked options. A zero field is found from the file.
type settings struct {
	delimiter byte
	encoding  encoding.Encoding
	decimal   notation
	sheet     string
}

// CheckOptions refuses, as a [relations.ErrInvalid], options that no file could be read with.
func CheckOptions(options relations.FileOptions) error {
	_, err := parseOptions(options)
	return err
}

func parseOptions(options relations.FileOptions) (settings, error) {
	s := settings{sheet: options.Sheet}
	var ok bool
	s.delimiter, ok = parseDelimiter(options.Delimiter)
	if !ok && options.Delimiter != "" {
		return s, invalidf(`delimiter %.40q is not allowed: use "tab", or one ASCII punctuation mark other than a quote`, options.Delimiter)
	}
	if options.Encoding != "" {
		var err error
		s.encoding, err = htmlindex.Get(options.Encoding)
		if err != nil || s.encoding == encoding.Replacement {
			return s, invalidf("encoding %.40q is unknown: use a name such as utf-8, utf-16le, windows-1252 or shift_jis", options.Encoding)
		}
	}
	switch options.Decimal {
	case "":
	case ".":
		s.decimal = decimalPoint
	case ",":
		s.decimal = decimalComma
	case "none":
		s.decimal = wholeNumbers
	default:
		return s, invalidf(`decimal %.40q is unknown: use ".", "," or "none"`, options.Decimal)
	}
	const maxSheetBytes = 255
	if len(s.sheet) > maxSheetBytes {
		return s, invalidf("sheet is %d bytes long; the limit is %d", len(s.sheet), maxSheetBytes)
	}
	return s, nil
}

func parseDelimiter(name string) (byte, bool) {
	if strings.EqualFold(name, "tab") || name == `\t` {
		return '\t', true
	}
	if len(name) != 1 || strings.IndexByte("\t!#$%&()*+,-./:;<=>?@[\\]^_`{|}~", name[0]) < 0 {
		return 0, false
	}
	return name[0], true
}
