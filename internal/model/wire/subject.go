package wire

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxTokenBytes = 128

// CheckToken refuses a name that cannot stand as one token of a NATS subject.
// Its error reads on from the name of the setting.
func CheckToken(name string) error {
	breaks := func(r rune) bool { return strings.ContainsRune(".*> ", r) || !unicode.IsPrint(r) }
	if name == "" || len(name) > maxTokenBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, breaks) {
		return errors.New("must be one subject token: 1 to 128 bytes, with no space, dot, * or >")
	}
	return nil
}
