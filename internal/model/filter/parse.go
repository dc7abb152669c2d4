package filter

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/relations"
)

const (
	maxBytes  = 16 << 10
	maxLevels = 64

	// specials stand for themselves only after a backslash.
	specials = `!&*()<=>\|`
)

// Parse reads a filter. Its error is a [relations.Error] with the position of the fault, in characters from 1.
func Parse(text string) (*Filter, error) {
	p := parser{text: text}
	if err := p.checkCharacters(); err != nil {
		return nil, err
	}
	root, err := p.filter(1)
	if err != nil {
		return nil, err
	}
	if p.at < len(text) {
		return nil, p.errorAt(p.at, "unexpected text after the filter")
	}
	return newFilter(root, p.comparisons, len(text)), nil
}

type parser struct {
	text string
	at   int
	// comparisons has those read so far.
	comparisons []*comparison
}

func (p *parser) checkCharacters() error {
	for at := 0; at < len(p.text); {
		r, size := utf8.DecodeRuneInString(p.text[at:])
		switch {
		case at+size > maxBytes:
			return p.errorAt(at, "longer than the limit of %d KiB", maxBytes>>10)
		case r == utf8.RuneError && size == 1:
			return p.errorAt(at, "invalid UTF-8")
		case r == 0:
			return p.errorAt(at, "NUL is not allowed")
		}
		at += size
	}
	return nil
}

func (p *parser) filter(level int) (condition, error) {
	if !p.take('(') {
		return nil, p.expected(`"("`)
	}
	if level > maxLevels {
		return nil, p.errorAt(p.at-1, "deeper than the limit of %d levels", maxLevels)
	}
	inner, err := p.component(level)
	if err != nil {
		return nil, err
	}
	if !p.take(')') {
		return nil, p.expected(`")"`)
	}
	return inner, nil
}

func (p *parser) component(level int) (condition, error) {
	switch {
	case p.take('&'):
		conditions, err := p.list(level + 1)
		return allOf(conditions), err
	case p.take('|'):
		conditions, err := p.list(level + 1)
		return anyOf(conditions), err
	case p.take('!'):
		negated, err := p.filter(level + 1)
		return not{negated}, err
	}
	leaf, err := p.comparison()
	p.comparisons = append(p.comparisons, leaf)
	return leaf, err
}

func (p *parser) list(level int) ([]condition, error) {
	var conditions []condition
	for len(conditions) == 0 || p.peek() == '(' {
		next, err := p.filter(level)
		if err != nil {
			return nil, err
		}
		conditions = append(conditions, next)
	}
	return conditions, nil
}

func (p *parser) comparison() (*comparison, error) {
	key, err := p.literal()
	switch {
	case err != nil:
		return nil, err
	case len(key) == 0:
		return nil, p.expected("a key")
	case p.take('='):
		return p.equality(key)
	case p.take('<'):
		return p.ordering(key, less)
	case p.take('>'):
		return p.ordering(key, greater)
	}
	return nil, p.expected(`"=", "<" or ">"`)
}

func (p *parser) equality(key []byte) (*comparison, error) {
	var parts [][]byte
	for len(parts) == 0 || p.take('*') {
		part, err := p.literal()
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	if next := p.peek(); next != ')' && next != end {
		return nil, p.errorAt(p.at, `unescaped "%c"`, next)
	}
	switch {
	case len(parts) == 1:
		var number decimal
		isNumber := number.parse(parts[0])
		return &comparison{key: key, operator: equal, text: parts[0], number: number, isNumber: isNumber}, nil
	case len(parts) == 2 && len(parts[0])+len(parts[1]) == 0:
		return &comparison{key: key, operator: present}, nil
	}
	return &comparison{key: key, operator: like, pattern: newPattern(parts)}, nil
}

func (p *parser) ordering(key []byte, operator operator) (*comparison, error) {
	start := p.at
	sign := p.text[start-1 : start]
	if p.take('=') {
		operand, _ := p.literal() // The sign is the first fault, whatever follows it.
		return nil, p.advisedErrorAt(start, fmt.Sprintf(`there is no "%s="`, sign), advice(string(key), sign+"=", string(operand)))
	}
	text, err := p.literal()
	if err != nil {
		return nil, err
	}
	var number decimal
	if !number.parse(text) {
		return nil, p.advisedErrorAt(start, fmt.Sprintf(`expected a number after "%s"`, sign), advice(string(key), sign, string(text)))
	}
	return &comparison{key: key, operator: operator, number: number}, nil
}

// literal reads up to the next unescaped special.
func (p *parser) literal() ([]byte, error) {
	var text []byte
	for {
		if p.take('\\') {
			if !isSpecial(p.peek()) {
				return nil, p.errorAt(p.at-1, "a backslash must be followed by one of %s", specials)
			}
		} else if p.peek() == end || isSpecial(p.peek()) {
			return text, nil
		}
		text = append(text, p.peek())
		p.at++
	}
}

func isSpecial(b byte) bool { return strings.IndexByte(specials, b) >= 0 }

// end is what peek finds past the text. A filter holds no NUL, so it cannot be mistaken.
const end = 0

func (p *parser) peek() byte {
	if p.at == len(p.text) {
		return end
	}
	return p.text[p.at]
}

func (p *parser) take(b byte) bool {
	if p.peek() != b {
		return false
	}
	p.at++
	return true
}

func (p *parser) expected(what string) error {
	if p.peek() == end {
		return p.errorAt(p.at, "expected %s but the text ends", what)
	}
	found, _ := utf8.DecodeRuneInString(p.text[p.at:])
	return p.errorAt(p.at, "expected %s but found %q", what, string(found))
}

func (p *parser) errorAt(at int, format string, args ...any) error {
	return p.advisedErrorAt(at, fmt.Sprintf(format, args...), "")
}

// advisedErrorAt puts the advice last, where a query in it is easy to copy.
func (p *parser) advisedErrorAt(at int, fault, advice string) error {
	position := utf8.RuneCountInString(p.text[:at]) + 1
	return relations.Errorf(relations.ErrFilterSyntax, "filter: %s at position %d%s", fault, position, advice)
}
