package syntax

import (
	"slices"
	"strings"
)

// Parse reads a query. Its error is an [*Error].
func Parse(text string) (query *Query, err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *Error:
			query, err = nil, fault
		default:
			panic(fault)
		}
	}()
	checkText(text)
	p := parser{text: text, tokens: lex(text), variables: map[string]bool{}}
	query = p.query(false)
	if p.is(";") {
		if p.next(); p.kindAt(p.position) != tokenEnd {
			fail(p.peek().Span, "only one query can be run at a time, but more follows the semicolon")
		}
	}
	if p.kindAt(p.position) != tokenEnd {
		p.failExpecting("the end of the query")
	}
	checkDepth(query)
	return query, nil
}

// fail ends the parsing at its first fault. As in text/template, it panics, and [Parse] recovers, so that each rule reads like the grammar.
func fail(at Span, format string, args ...any) { panic(Errorf(at, format, args...)) }

// parser reads by recursive descent. Each method that is named after a rule starts at the rule's first token, and moves past its last.
type parser struct {
	text     string
	tokens   []token
	position int
	// expected has what has been looked for in vain at this position, for an error to list.
	expected []string
	// variables has the names that have been brought in so far, in any scope.
	variables map[string]bool
	// barMayEnd is set in the part of a comprehension that a | ends.
	barMayEnd bool

	// These count towards the limits.
	nesting, subqueryNesting, clauses, rereadBytes int
}

// tokenAt returns the token at an index, or the end if there is none there.
func (p *parser) tokenAt(i int) token {
	if i < 0 || i >= len(p.tokens) {
		i = len(p.tokens) - 1
	}
	return p.tokens[i]
}

func (p *parser) kindAt(i int) tokenKind { return p.tokenAt(i).kind }

func (p *parser) textAt(i int) string {
	t := p.tokenAt(i)
	return p.text[t.Start:t.End]
}

// isAt reports whether the tokens from an index on are some keywords or symbols.
func (p *parser) isAt(i int, texts ...string) bool {
	for offset, text := range texts {
		if !spells(p.textAt(i+offset), text) {
			return false
		}
	}
	return true
}

func (p *parser) isNameAt(i int) bool {
	return p.kindAt(i) == tokenWord || p.kindAt(i) == tokenQuotedName
}

func (p *parser) isVariableAt(i int) bool { return p.isNameAt(i) && !isReserved(p.textAt(i)) }

func (p *parser) is(texts ...string) bool { return p.isAt(p.position, texts...) }

func (p *parser) peek() token { return p.tokenAt(p.position) }

// next moves past a token, and returns its text.
func (p *parser) next() string {
	p.expected = p.expected[:0]
	p.position++
	return p.textAt(p.position - 1)
}

// since returns the span from an offset to the end of the last token that was read.
func (p *parser) since(start int) Span { return Span{start, p.tokenAt(p.position - 1).End} }

// note records something that could have stood here.
func (p *parser) note(expected string) {
	if !slices.Contains(p.expected, expected) {
		p.expected = append(p.expected, expected)
	}
}

// accept moves past a symbol or a keyword, if it is next. Of a phrase such as ORDER BY, the first word decides, and the rest must follow.
func (p *parser) accept(phrase string) bool {
	first, rest, _ := strings.Cut(phrase, " ")
	if !p.is(first) {
		p.note(phrase)
		return false
	}
	if p.next(); rest != "" {
		p.expect(rest)
	}
	return true
}

// skip is accept for what an error need not offer.
func (p *parser) skip(text string) bool { return p.is(text) && p.accept(text) }

func (p *parser) expect(phrase string) {
	if !p.accept(phrase) {
		p.failExpecting(phrase)
	}
}

// name reads a label, a type or a key, which may be any word.
func (p *parser) name(what string) Name {
	if !p.isNameAt(p.position) {
		p.failExpecting(what)
	}
	at := p.peek().Span
	return Name{at, unquoteName(p.next())}
}

// newVariable reads a variable in a place that may bring it in.
func (p *parser) newVariable() *Variable {
	if word := p.textAt(p.position); isReserved(word) {
		fail(p.peek().Span, "expected a variable's name, but found the keyword %s; to use it as a name, write `%[1]s`", word)
	}
	name := p.name("a variable's name")
	p.variables[name.Text] = true
	return &Variable{Span: name.Span, Name: name.Text}
}

// commaSeparated calls read once, and again after each comma.
func (p *parser) commaSeparated(read func()) {
	for read(); p.accept(","); {
		read()
	}
}

// until reads a list that may be empty, and the symbol that closes it.
func (p *parser) until(closer string, read func()) {
	if !p.accept(closer) {
		p.commaSeparated(read)
		p.expect(closer)
	}
}
