package turtle

import (
	"fmt"
	"strings"
)

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	// tokenIRI is what stands between angle brackets.
	tokenIRI
	// tokenName is a prefixed name, with its colon.
	tokenName
	// tokenBlank is the label after "_:".
	tokenBlank
	tokenString
	tokenInteger
	tokenDecimal
	tokenDouble
	// tokenAt is the word after "@", which is a language or a directive.
	tokenAt
	// tokenWord has no colon, as "a", "true" and "PREFIX" have not.
	tokenWord
	tokenPunctuation
)

type token struct {
	kind tokenKind
	// text has no delimiters, and its escapes are decoded.
	text string
	position
}

func (t token) is(kind tokenKind, text string) bool { return t.kind == kind && t.text == text }

func (t token) isPunctuation(text string) bool { return t.is(tokenPunctuation, text) }

func (t token) isIRI() bool { return t.kind == tokenIRI || t.kind == tokenName }

func (t token) isVerb() bool { return t.isIRI() || t.is(tokenWord, "a") }

// isDirective is true of both spellings: "@prefix", and SPARQL's "PREFIX" in any letter case.
func (t token) isDirective(name string) bool {
	return t.is(tokenAt, name) || t.kind == tokenWord && strings.EqualFold(t.text, name)
}

// String describes the token in a message.
func (t token) String() string {
	text := t.text
	switch t.kind {
	case tokenEnd:
		return describeCharacter(endOfFile)
	case tokenString:
		return fmt.Sprintf("the string %.60q", text)
	case tokenIRI:
		text = "<" + text + ">"
	case tokenBlank:
		text = "_:" + text
	case tokenAt:
		text = "@" + text
	case tokenName, tokenInteger, tokenDecimal, tokenDouble, tokenWord, tokenPunctuation:
	}
	return fmt.Sprintf("%.100q", text)
}
