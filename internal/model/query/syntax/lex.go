package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	// tokenWord is a name or a keyword. Only its place tells which.
	tokenWord
	tokenQuotedName
	tokenNumber
	tokenString
	tokenParameter
	tokenSymbol
)

type token struct {
	Span
	kind tokenKind
	// closer is, for an opening bracket, the index of the token that closes it, or else of the end.
	closer int32
}

// longSymbols has the symbols of two characters. The last four are not in the language, and are read so that the parser can say what is.
var longSymbols = []string{"..", "<>", "<=", ">=", "=~", "!=", "==", "&&", "||"}

const shortSymbols = "()[]{},.:;|+-*/%^=<>!&"

// lex cuts all of a text into tokens, the last of which is the end. The parser can then look any way ahead, and so never has to backtrack.
func lex(text string) []token {
	l := lexer{text: text}
	tokens := make([]token, 0, len(text)/4+2)
	var open []int
	for l.skipSpace(); l.offset < len(text); l.skipSpace() {
		start := l.offset
		kind := l.scan()
		switch text[start] {
		case '(', '[', '{':
			open = append(open, len(tokens))
		case ')', ']', '}':
			if last := len(open) - 1; last >= 0 {
				tokens[open[last]].closer = int32(len(tokens)) //nolint:gosec // MaxBytes bounds it.
				open = open[:last]
			}
		}
		tokens = append(tokens, token{Span: Span{start, l.offset}, kind: kind})
	}
	for _, i := range open {
		tokens[i].closer = int32(len(tokens)) //nolint:gosec // MaxBytes bounds it.
	}
	// The end stands right after the last token, so that a mark under it is not on a blank line.
	end := 0
	if len(tokens) > 0 {
		end = tokens[len(tokens)-1].End
	}
	return append(tokens, token{Span: Span{end, end}})
}

type lexer struct {
	text   string
	offset int
}

func (l *lexer) rest() string { return l.text[l.offset:] }

func (l *lexer) skipWhile(matches func(rune) bool) {
	l.offset = len(l.text) - len(strings.TrimLeftFunc(l.rest(), matches))
}

func (l *lexer) skipSpace() {
	const byteOrderMark = '\ufeff' // Some editors start a file with one.
	for {
		l.skipWhile(func(r rune) bool { return unicode.IsSpace(r) || r == byteOrderMark })
		switch {
		case strings.HasPrefix(l.rest(), "//"):
			l.skipWhile(func(r rune) bool { return r != '\n' && r != '\r' })
		case strings.HasPrefix(l.rest(), "/*"):
			_, after, closed := strings.Cut(l.rest()[2:], "*/")
			if !closed {
				fail(Span{l.offset, l.offset + 2}, "this comment has no closing */")
			}
			l.offset = len(l.text) - len(after)
		default:
			return
		}
	}
}

// scan moves past one token.
func (l *lexer) scan() tokenKind {
	rest := l.rest()
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case startsWord(r):
		l.skipWhile(continuesWord)
		return tokenWord
	case startsWithDigit(strings.TrimPrefix(rest, ".")):
		l.scanNumber()
		return tokenNumber
	case r == '\'' || r == '"':
		l.scanString()
		return tokenString
	case r == '`':
		l.scanQuotedName()
		return tokenQuotedName
	case r == '$':
		l.scanParameter()
		return tokenParameter
	case len(rest) >= 2 && slices.Contains(longSymbols, rest[:2]):
		l.offset += 2
	case strings.ContainsRune(shortSymbols, r):
		l.offset++
	default:
		fail(Span{l.offset, l.offset + size}, "unexpected character %q%s", r, adviceOnCharacter(r))
	}
	return tokenSymbol
}

func startsWithDigit(text string) bool { return text != "" && '0' <= text[0] && text[0] <= '9' }

// scanNumber takes any letters that touch the digits too, so that 12h is one bad number and not a number and a name.
func (l *lexer) scanNumber() {
	start := l.offset
	l.skipWhile(continuesWord)
	if strings.HasPrefix(l.rest(), ".") && startsWithDigit(l.rest()[1:]) {
		l.offset++
		l.skipWhile(continuesWord)
	}
	number, rest := l.text[start:l.offset], l.rest()
	endsInExponent := strings.ContainsAny(number[len(number)-1:], "eE") && !strings.ContainsAny(number, "xX")
	if endsInExponent && rest != "" && (rest[0] == '+' || rest[0] == '-') && startsWithDigit(rest[1:]) {
		l.offset++
		l.skipWhile(continuesWord)
	}
}

func (l *lexer) scanString() {
	quote := l.text[l.offset]
	for i := l.offset + 1; i < len(l.text); i++ {
		switch l.text[i] {
		case '\\':
			i++
		case quote:
			l.offset = i + 1
			return
		}
	}
	fail(Span{l.offset, len(l.text)}, "this string has no closing %c", quote)
}

// scanQuotedName takes a name in backticks, in which two stand for one.
func (l *lexer) scanQuotedName() {
	start := l.offset
	for strings.HasPrefix(l.rest(), "`") {
		length := strings.IndexByte(l.rest()[1:], '`')
		if length < 0 {
			fail(Span{start, len(l.text)}, "this name has no closing backtick")
		}
		l.offset += length + 2
	}
	if l.text[start:l.offset] == "``" {
		fail(Span{start, l.offset}, "a name cannot be empty")
	}
}

func (l *lexer) scanParameter() {
	start := l.offset
	l.offset++
	if strings.HasPrefix(l.rest(), "`") {
		l.scanQuotedName()
	} else if l.skipWhile(continuesWord); l.offset == start+1 {
		fail(Span{start, l.offset}, "expected a parameter's name after $")
	}
}

// checkText refuses what no query may have, even in a string or a comment.
func checkText(text string) {
	if len(text) > MaxBytes {
		fail(Span{}, "the query is longer than %d KiB; pass long lists and strings as parameters", MaxBytes>>10)
	}
	for i, r := range text {
		if r == 0 {
			fail(Span{i, i + 1}, "the query has a NUL character")
		}
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			fail(Span{i, i + 1}, "the query is not valid UTF-8")
		}
	}
}
