package turtle

import (
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// lexer splits a file into tokens.
type lexer struct {
	input
	// These belong to the token that is being read.
	start position
	text  []byte
}

func newLexer(r io.Reader) *lexer { return &lexer{input: newInput(r)} }

// scan returns the next token. An error of the reader is returned unchanged.
func (l *lexer) scan() (token, error) {
	l.skipSpace()
	l.start, l.text = l.position, l.text[:0]
	kind, err := l.scanToken()
	switch {
	case l.failure() != nil:
		return token{}, l.failure()
	case l.full():
		return token{}, l.start.tooLargef("a term is longer than the limit of %d MiB", maxTokenBytes>>20)
	}
	return token{kind: kind, text: string(l.text), position: l.start}, err
}

// full ends each loop that adds to the text. Then scan refuses the token.
func (l *lexer) full() bool { return len(l.text) > maxTokenBytes }

func (l *lexer) add(r rune) { l.text = utf8.AppendRune(l.text, r) }

func (l *lexer) take() { l.add(l.next()) }

func (l *lexer) takeSpan(set *asciiSet) { l.text = append(l.text, l.span(set)...) }

func (l *lexer) takeWhile(accept func(rune) bool) {
	for !l.full() && accept(l.peek(0)) {
		l.take()
	}
}

func (l *lexer) expected(what string) error {
	return l.invalidf("expected %s, but found %s", what, describeCharacter(l.peek(0)))
}

func (l *lexer) skipSpace() {
	for {
		switch l.peek(0) {
		case ' ', '\t', '\n', '\r', '\ufeff': // Joining two files leaves a byte-order mark between them.
			l.next()
		case '#':
			for r := '#'; r != '\n' && r != '\r' && r != endOfFile; r = l.next() {
				l.span(&plainInComment)
			}
		default:
			return
		}
	}
}

func (l *lexer) scanToken() (tokenKind, error) {
	switch r := l.peek(0); {
	case r == endOfFile:
		return tokenEnd, nil
	case r == '<':
		return tokenIRI, l.scanIRI()
	case r == ':' || startsPrefix(r):
		return l.scanName()
	case r == '"' || r == '\'':
		return tokenString, l.scanString(r)
	case r == '_' && l.peek(1) == ':':
		return tokenBlank, l.scanLabel()
	case r == '@':
		return tokenAt, l.scanAt()
	case isDigit(r) || isSign(r) || r == '.' && isDigit(l.peek(1)):
		return l.scanNumber()
	case r == '^' && l.peek(1) == '^':
		l.take()
		l.take()
		return tokenPunctuation, nil
	case strings.ContainsRune(".,;[]()", r):
		l.take()
		return tokenPunctuation, nil
	case r == '{':
		return 0, l.invalidf("Turtle has no braces: if the file is TriG or N3, convert it to Turtle")
	case r == '/' || r == '&':
		return 0, l.invalidf(`%q may not stand here: in a prefixed name, write it as \%[1]c`, r)
	}
	return 0, l.expected("a term or punctuation")
}

func (l *lexer) scanIRI() error {
	if l.next(); l.peek(0) == '<' {
		return l.start.invalidf(`"<<" starts a quoted triple, which Turtle 1.1 does not have`)
	}
	for !l.full() {
		l.takeSpan(&plainInIRI)
		at := l.position
		r := l.next()
		switch r {
		case '>':
			return nil
		case '\\':
			var err error
			if r, err = l.scanCodePoint(at); err != nil {
				return err
			}
		}
		if !allowedInIRI(r) {
			return at.invalidf(`expected more of an IRI or its ">", but found %s`, describeCharacter(r))
		}
		l.add(r)
	}
	return nil
}

// scanCodePoint reads what follows the backslash of \uXXXX or \UXXXXXXXX, which is at a given position.
func (l *lexer) scanCodePoint(at position) (rune, error) {
	var digits []rune
	switch r := l.next(); r {
	case 'u':
		digits = make([]rune, 4)
	case 'U':
		digits = make([]rune, 8)
	default:
		return 0, at.invalidf("a backslash may not be followed by %s", describeCharacter(r))
	}
	for i := range digits {
		if !isHexDigit(l.peek(0)) {
			return 0, l.expected("a hexadecimal digit")
		}
		digits[i] = l.next()
	}
	code, err := strconv.ParseInt(string(digits), 16, 32)
	if err != nil || !utf8.ValidRune(rune(code)) {
		return 0, at.invalidf("U+%s is not a character", string(digits))
	}
	return rune(code), nil
}

func (l *lexer) scanString(quote rune) error {
	l.next()
	long := l.skipTwo(quote)
	for !l.full() {
		l.takeSpan(&plainInString)
		at := l.position
		switch r := l.next(); {
		case r == quote && (!long || l.skipTwo(quote)):
			return nil
		case r == '\\':
			if err := l.scanStringEscape(at); err != nil {
				return err
			}
		case r == notUTF8:
			return at.invalidf("a string has %s", describeCharacter(r))
		case r == endOfFile, !long && (r == '\n' || r == '\r'):
			return l.start.invalidf("a string is not closed before %s", describeCharacter(r))
		default:
			l.add(r)
		}
	}
	return nil
}

// skipTwo moves past two quotes, if they come next.
func (l *lexer) skipTwo(quote rune) bool {
	if l.peek(0) != quote || l.peek(1) != quote {
		return false
	}
	l.next()
	l.next()
	return true
}

func (l *lexer) scanStringEscape(at position) error {
	const written, meant = `tbnrf"'\`, "\t\b\n\r\f\"'\\"
	if i := strings.IndexRune(written, l.peek(0)); i >= 0 {
		l.next()
		l.add(rune(meant[i]))
		return nil
	}
	r, err := l.scanCodePoint(at)
	l.add(r)
	return err
}

// scanName reads a prefixed name, or a word.
func (l *lexer) scanName() (tokenKind, error) {
	l.takeName()
	if l.peek(0) != ':' {
		return tokenWord, nil
	}
	l.take()
	if r := l.peek(0); !startsLabel(r) && !onlyInLocalName(r) {
		return tokenName, nil
	}
	return tokenName, l.scanLocalName()
}

// takeName takes the rest of a prefix or a label.
func (l *lexer) takeName() {
	for !l.full() && l.takeDotsBefore(continuesName) {
		l.take()
		l.takeSpan(&plainInName)
	}
}

// takeDotsBefore reports whether a name goes on, and takes any dots that come first. A dot at its end is not part of it.
func (l *lexer) takeDotsBefore(continues func(rune) bool) bool {
	dots := 0
	for l.peek(dots) == '.' {
		dots++
	}
	if !continues(l.peek(dots)) {
		return false
	}
	for range dots {
		l.take()
	}
	return true
}

func (l *lexer) scanLocalName() error {
	for !l.full() && l.takeDotsBefore(continuesLocalName) {
		switch l.peek(0) {
		case '\\':
			if l.next(); !strings.ContainsRune("_~.-!$&'()*+,;=/?#@%", l.peek(0)) {
				return l.expected("punctuation after a backslash in a name")
			}
		case '%':
			if !isHexDigit(l.peek(1)) || !isHexDigit(l.peek(2)) {
				return l.invalidf(`"%%" in a name must be followed by two hexadecimal digits, or be written as \%%`)
			}
		}
		l.take()
		l.takeSpan(&plainInName)
	}
	return nil
}

func (l *lexer) scanLabel() error {
	l.next()
	l.next()
	if !startsLabel(l.peek(0)) {
		return l.expected("the label of a blank node")
	}
	l.takeName()
	return nil
}

func (l *lexer) scanAt() error {
	if l.next(); !isLetter(l.peek(0)) {
		return l.expected(`a language or a directive after "@"`)
	}
	l.takeWhile(isLetter)
	for !l.full() && l.peek(0) == '-' && isLetterOrDigit(l.peek(1)) {
		l.take()
		l.takeWhile(isLetterOrDigit)
	}
	return nil
}

func (l *lexer) scanNumber() (tokenKind, error) {
	if isSign(l.peek(0)) {
		l.take()
	}
	if !isDigit(l.peek(0)) && (l.peek(0) != '.' || !isDigit(l.peek(1))) {
		return 0, l.expected("a digit after the sign")
	}
	kind := tokenInteger
	l.takeWhile(isDigit)
	// Any other dot ends the statement.
	if l.peek(0) == '.' && (isDigit(l.peek(1)) || l.hasExponent(1)) {
		kind = tokenDecimal
		l.take()
		l.takeWhile(isDigit)
	}
	if l.hasExponent(0) {
		kind = tokenDouble
		l.take()
		l.take() // This is the sign, or the first digit.
		l.takeWhile(isDigit)
	}
	return kind, nil
}

func (l *lexer) hasExponent(offset int) bool {
	if r := l.peek(offset); r != 'e' && r != 'E' {
		return false
	}
	return isDigit(l.peek(offset+1)) || isSign(l.peek(offset+1)) && isDigit(l.peek(offset+2))
}
