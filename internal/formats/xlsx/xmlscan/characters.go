package xmlscan

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// The classes of a byte.
const (
	nameStart = 1 << iota
	namePart
	space
	// A plain byte stands for itself in a text or an attribute, and cannot end either.
	plain
)

var classes = func() (classes [256]uint8) {
	for b := byte(' '); b < utf8.RuneSelf; b++ {
		if !strings.ContainsRune(`<&]"'`, rune(b)) {
			classes[b] = plain
		}
	}
	for class, members := range map[uint8]string{
		nameStart: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_",
		namePart:  "0123456789-.",
		space:     " \t\r\n",
	} {
		for _, b := range []byte(members) {
			classes[b] |= class
		}
	}
	return classes
}()

// plainPrefix counts the bytes at the start of text that need no closer look.
func plainPrefix(text string) int {
	for i := range len(text) {
		if classes[text[i]]&plain == 0 {
			return i
		}
	}
	return len(text)
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// checkCharacters fails at one that XML does not allow, and makes each line end an LF.
func (s *Scanner) checkCharacters(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, isForbidden) {
		s.failf("it has a character that is not allowed, or not UTF-8")
	}
	if strings.Contains(text, "\r") {
		return lineEnds.Replace(text)
	}
	return text
}

func isForbidden(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
}

// unescape checks a text, and replaces its references, such as &amp; and &#10;.
func (s *Scanner) unescape(text string) string {
	before, rest, found := strings.Cut(s.checkCharacters(text), "&")
	if !found {
		return before
	}
	unescaped := append(make([]byte, 0, len(text)), before...)
	for found {
		name, after, closed := strings.Cut(rest, ";")
		r, known := parseReference(name)
		if !closed || !known {
			s.failf("&%.10s is no known reference", rest)
			return ""
		}
		before, rest, found = strings.Cut(after, "&")
		unescaped = append(utf8.AppendRune(unescaped, r), before...)
	}
	return string(unescaped)
}

var entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "apos": '\'', "quot": '"'}

func parseReference(name string) (_ rune, known bool) {
	digits, numeric := strings.CutPrefix(name, "#")
	if !numeric {
		r, known := entities[name]
		return r, known
	}
	base := 10
	if hex, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hex, 16
	}
	const runeBits = 21
	code, err := strconv.ParseUint(digits, base, runeBits)
	r := rune(code) //nolint:gosec // It has 21 bits.
	return r, err == nil && utf8.ValidRune(r) && !isForbidden(r)
}
