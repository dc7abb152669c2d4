package relations

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	maxTypeBytes          = 64
	maxEntityIDBytes      = 512
	maxTenantIDBytes      = 128
	maxCorrelationIDBytes = 256
	maxDisplayNameBytes   = 256
	maxDescriptionBytes   = 4096
)

// CheckTenantID refuses an ID that is not 1 to 128 bytes of UTF-8 without control characters.
func CheckTenantID(id string) error {
	return checkText("tenantId", id, maxTenantIDBytes)
}

// CheckCorrelationID refuses a correlation ID that cannot be stored with a write:
// one of over 256 bytes, or that is not UTF-8 without control characters.
func CheckCorrelationID(id string) error {
	if id == "" {
		return nil
	}
	return checkText("correlationId", id, maxCorrelationIDBytes)
}

// checkProse is checkText for text that is optional, and may have tabs and line ends.
func checkProse(field, text string, maxBytes int) error {
	if text == "" {
		return nil
	}
	return checkText(field, strings.NewReplacer("\t", " ", "\r", " ", "\n", " ").Replace(text), maxBytes)
}

func checkText(field, text string, maxBytes int) error {
	switch {
	case text == "":
		return Errorf(ErrInvalid, "%s is missing", field)
	case len(text) > maxBytes:
		return Errorf(ErrInvalid, "%s is %d bytes long; the limit is %d", field, len(text), maxBytes)
	case !utf8.ValidString(text):
		return Errorf(ErrInvalid, "%s %s is not valid UTF-8", field, quote(text))
	case strings.ContainsFunc(text, unicode.IsControl):
		return Errorf(ErrInvalid, "%s %s has a control character", field, quote(text))
	}
	return nil
}

// foldType gives a type name its one spelling, without judging it.
func foldType(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ' || r == '-':
			return '_'
		case 'a' <= r && r <= 'z':
			return r - 'a' + 'A'
		}
		return r
	}, strings.Trim(name, " "))
}

// checkType judges a folded name, and quotes it as it was written.
func checkType(field, folded, written string) error {
	foreign := func(r rune) bool { return (r < 'A' || r > 'Z') && (r < '0' || r > '9') && r != '_' }
	switch {
	case folded == "":
		return Errorf(ErrInvalid, "%s is missing", field)
	case strings.ContainsFunc(folded, foreign):
		return Errorf(ErrInvalid, "%s %s may hold only ASCII letters, digits, underscores, hyphens and spaces", field, quote(written))
	case len(folded) > maxTypeBytes:
		return Errorf(ErrInvalid, "%s is %d characters long; the limit is %d", field, len(folded), maxTypeBytes)
	}
	return nil
}

// quote makes unchecked text safe, and short enough, to repeat in a message.
func quote(text string) string {
	const shown = 80
	if len(text) > shown {
		return strconv.Quote(text[:shown]) + "..."
	}
	return strconv.Quote(text)
}
