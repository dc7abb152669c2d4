package turtle

import (
	"io"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/formats"
)

var (
	rdfType  = Term{Value: RDF + "type"}
	rdfFirst = Term{Value: RDF + "first"}
	rdfRest  = Term{Value: RDF + "rest"}
	rdfNil   = Term{Value: RDF + "nil"}
)

// Parse gives visit each triple of a file in UTF-8, and counts the file's prefixes in memory. It stops at the first fault,
// whose message has its line and column. Errors of r and visit are returned unchanged.
func Parse(r io.Reader, memory *formats.Memory, visit func(Triple) error) error {
	p := &parser{lexer: newLexer(r), memory: memory, visit: visit, prefixes: map[string]string{}}
	defer func() { memory.Release(p.held) }()
	err := p.advance()
	for err == nil && p.token.kind != tokenEnd {
		err = p.statement()
	}
	return err
}

// parser descends the grammar. Each of its rules starts at its first token, and leaves the parser at the one after its last.
type parser struct {
	lexer *lexer
	token token
	visit func(Triple) error

	base     string
	prefixes map[string]string
	memory   *formats.Memory
	held     int

	depth, blankNodes int
}

func (p *parser) advance() (err error) {
	p.token, err = p.lexer.scan()
	return err
}

func (p *parser) expected(what string) error {
	return p.token.invalidf("expected %s, but found %s", what, p.token)
}

func (p *parser) expect(punctuation, what string) error {
	if !p.token.isPunctuation(punctuation) {
		return p.expected(what)
	}
	return p.advance()
}

func (p *parser) statement() error {
	switch {
	case p.token.isDirective("prefix"):
		return p.directive(p.declarePrefix)
	case p.token.isDirective("base"):
		return p.directive(p.declareBase)
	}
	if err := p.triples(); err != nil {
		return err
	}
	return p.expect(".", `".", ";" or ","`)
}

func (p *parser) directive(declare func() error) error {
	needsDot := p.token.kind == tokenAt
	if err := p.advance(); err != nil {
		return err
	}
	if err := declare(); err != nil || !needsDot {
		return err
	}
	return p.expect(".", `"." after a directive`)
}

func (p *parser) declarePrefix() error {
	prefix, local, _ := strings.Cut(p.token.text, ":")
	if p.token.kind != tokenName || local != "" {
		return p.expected("a prefix that ends in a colon")
	}
	if err := p.advance(); err != nil {
		return err
	}
	namespace, err := p.bracketedIRI()
	if err != nil {
		return err
	}
	const entryBytes = 80
	added := len(namespace) + len(prefix) + entryBytes
	if earlier, declared := p.prefixes[prefix]; declared {
		added = len(namespace) - len(earlier)
	}
	p.prefixes[prefix] = namespace
	p.held += added
	return p.memory.Hold(added)
}

func (p *parser) declareBase() (err error) {
	p.base, err = p.bracketedIRI()
	return err
}

func (p *parser) bracketedIRI() (string, error) {
	if p.token.kind != tokenIRI {
		return "", p.expected("an IRI in angle brackets")
	}
	iri, err := p.iri()
	return iri.Value, err
}

func (p *parser) triples() error {
	if p.token.isPunctuation("[") {
		subject, described, err := p.brackets()
		if err != nil || described && !p.token.isVerb() {
			return err
		}
		return p.predicates(subject)
	}
	subject, err := p.node("a subject or a directive")
	if err != nil {
		return err
	}
	return p.predicates(subject)
}

// predicates reads the predicates of a subject, each with its objects.
func (p *parser) predicates(subject Term) error {
	for {
		predicate, err := p.verb()
		if err != nil {
			return err
		}
		if err := p.objects(subject, predicate); err != nil || !p.token.isPunctuation(";") {
			return err
		}
		for p.token.isPunctuation(";") {
			if err := p.advance(); err != nil {
				return err
			}
		}
		if !p.token.isVerb() {
			return nil
		}
	}
}

func (p *parser) verb() (Term, error) {
	switch {
	case p.token.isIRI():
		return p.iri()
	case p.token.isVerb():
		return rdfType, p.advance()
	}
	return Term{}, p.expected("a predicate")
}

func (p *parser) objects(subject, predicate Term) error {
	for {
		if err := p.object(subject, predicate); err != nil || !p.token.isPunctuation(",") {
			return err
		}
		if err := p.advance(); err != nil {
			return err
		}
	}
}

// object reads the term that completes a triple, and visits that triple.
func (p *parser) object(subject, predicate Term) (err error) {
	triple := Triple{Subject: subject, Predicate: predicate, Line: p.token.line}
	switch datatype := bareDatatype(p.token); {
	case datatype != "":
		triple.Object = Term{Kind: Literal, Value: p.token.text, Datatype: datatype}
		err = p.advance()
	case p.token.kind == tokenString:
		triple.Object, err = p.quotedLiteral()
	case p.token.isPunctuation("["):
		triple.Object, _, err = p.brackets()
	default:
		triple.Object, err = p.node("an object")
	}
	if err != nil {
		return err
	}
	return p.visit(triple)
}

// bareDatatype returns the datatype of a literal that has no quotes, or "" for any other token.
func bareDatatype(t token) string {
	switch {
	case t.kind == tokenInteger:
		return XSD + "integer"
	case t.kind == tokenDecimal:
		return XSD + "decimal"
	case t.kind == tokenDouble:
		return XSD + "double"
	case t.is(tokenWord, "true"), t.is(tokenWord, "false"):
		return XSD + "boolean"
	}
	return ""
}

func (p *parser) quotedLiteral() (Term, error) {
	literal := Term{Kind: Literal, Value: p.token.text}
	if err := p.advance(); err != nil {
		return Term{}, err
	}
	if p.token.kind == tokenAt {
		literal.Language = p.token.text
		return literal, p.advance()
	}
	if !p.token.isPunctuation("^^") {
		return literal, nil
	}
	if err := p.advance(); err != nil {
		return Term{}, err
	}
	if !p.token.isIRI() {
		return Term{}, p.expected("a datatype")
	}
	datatype, err := p.iri()
	literal.Datatype = datatype.Value
	return literal, err
}

// node reads an IRI, the label of a blank node, or a collection. Its role is for the message if it is none of those.
func (p *parser) node(role string) (Term, error) {
	switch {
	case p.token.isIRI():
		return p.iri()
	case p.token.kind == tokenBlank:
		blank := Term{Kind: Blank, Value: p.token.text}
		return blank, p.advance()
	case p.token.isPunctuation("("):
		return p.collection()
	}
	return Term{}, p.expected(role)
}

func (p *parser) iri() (Term, error) {
	var iri string
	if p.token.kind == tokenIRI {
		iri = resolve(p.base, p.token.text)
	} else {
		prefix, local, _ := strings.Cut(p.token.text, ":")
		namespace, declared := p.prefixes[prefix]
		if !declared {
			return Term{}, p.token.invalidf("the prefix %.60q is not declared: add a @prefix line for it", prefix+":")
		}
		iri = namespace + local
	}
	if len(iri) > maxIRIBytes {
		return Term{}, p.token.tooLargef("an IRI is longer than the limit of %d KiB", maxIRIBytes>>10)
	}
	return Term{Value: iri}, p.advance()
}

// brackets reads a blank node, and reports whether it has any predicates.
func (p *parser) brackets() (node Term, described bool, _ error) {
	if err := p.enter(); err != nil {
		return Term{}, false, err
	}
	node, described = p.newBlankNode(), !p.token.isPunctuation("]")
	if described {
		if err := p.predicates(node); err != nil {
			return Term{}, false, err
		}
	}
	p.depth--
	return node, described, p.expect("]", `"]", ";" or ","`)
}

// collection visits the triples of a list, and returns its head.
func (p *parser) collection() (Term, error) {
	if err := p.enter(); err != nil {
		return Term{}, err
	}
	head := p.nextCell()
	for cell := head; cell != rdfNil; {
		if err := p.object(cell, rdfFirst); err != nil {
			return Term{}, err
		}
		rest := p.nextCell()
		if err := p.visit(Triple{Subject: cell, Predicate: rdfRest, Object: rest, Line: p.token.line}); err != nil {
			return Term{}, err
		}
		cell = rest
	}
	p.depth--
	return head, p.advance()
}

// nextCell returns the node for what is left of a collection.
func (p *parser) nextCell() Term {
	if p.token.isPunctuation(")") {
		return rdfNil
	}
	return p.newBlankNode()
}

// enter moves past an opening bracket or parenthesis.
func (p *parser) enter() error {
	if p.depth++; p.depth > maxDepth {
		return p.token.tooLargef("brackets and parentheses are nested deeper than the limit of %d levels", maxDepth)
	}
	return p.advance()
}

func (p *parser) newBlankNode() Term {
	p.blankNodes++
	return Term{Kind: Blank, Value: "#" + strconv.Itoa(p.blankNodes)}
}
