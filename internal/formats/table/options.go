package table

import (
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/delimited"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/relations"
)

// settings are checked options. A zero field is found from the file.
type settings struct {
	delimiter byte
	decimal   values.Notation
	sheet     string
}

// CheckOptions refuses, as a [relations.ErrInvalid], options that no table could be read with.
func CheckOptions(options relations.FileOptions) error {
	_, err := parseOptions(options)
	return err
}

func parseOptions(options relations.FileOptions) (settings, error) {
	s := settings{sheet: options.Sheet}
	var ok bool
	s.delimiter, ok = delimited.ParseDelimiter(options.Delimiter)
	if !ok && options.Delimiter != "" {
		return s, formats.Invalidf("`delimiter` %.40q is not allowed: use \"tab\", or one ASCII punctuation mark other than a quote", options.Delimiter)
	}
	switch options.Decimal {
	case "":
	case ".":
		s.decimal = values.DecimalPoint
	case ",":
		s.decimal = values.DecimalComma
	case "none":
		s.decimal = values.WholeNumbers
	default:
		return s, formats.Invalidf("`decimal` %.40q is unknown: use \".\", \",\" or \"none\"", options.Decimal)
	}
	const maxSheetBytes = 255
	if len(s.sheet) > maxSheetBytes {
		return s, formats.Invalidf("`sheet` is %d bytes long; the limit is %d", len(s.sheet), maxSheetBytes)
	}
	return s, nil
}
