// Package turtle parses RDF 1.1 Turtle as a stream of triples. N-Triples is a subset of Turtle, and is read as such.
//
// It holds only the file's prefixes and the statement that it is in. An IRI is only ever a name, and is never fetched.
package turtle

import (
	"fmt"

	"github.com/armp/armp/internal/formats"
)

// The limits on what is held of one statement.
const (
	// maxDepth limits the brackets and parentheses that are open at once.
	maxDepth = 100
	// maxIRIBytes limits an IRI, once its prefix or the base has been applied.
	maxIRIBytes = 8 << 10
	// maxTokenBytes limits a literal, or any other token.
	maxTokenBytes = 1 << 20
)

// The namespaces to which Turtle's own syntax refers.
const (
	RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	XSD = "http://www.w3.org/2001/XMLSchema#"
)

// Kind is what a [Term] is.
type Kind uint8

// The kinds of term.
const (
	IRI Kind = iota
	Blank
	Literal
)

// Term is a subject, a predicate or an object.
type Term struct {
	Kind Kind
	// Value is an IRI, a literal's text or a blank node's label. An IRI stays relative if the file has no base.
	// A blank node that the file does not label gets a label that no file can have.
	Value string
	// A literal may have one of these. With neither, it is a string.
	Datatype, Language string
}

// Triple is one statement.
type Triple struct {
	Subject, Predicate, Object Term
	// Line is the one on which the object starts.
	Line int
}

// position is a place in the file. Both parts count from 1, and a column is a character.
type position struct{ line, column int }

func (p position) invalidf(format string, args ...any) error {
	return formats.Invalidf("the file is not valid Turtle at line %d, column %d: %s", p.line, p.column, fmt.Sprintf(format, args...))
}

func (p position) tooLargef(format string, args ...any) error {
	return formats.TooLargef("line %d, column %d: %s", p.line, p.column, fmt.Sprintf(format, args...))
}
