package turtle

import (
	"io"
	"strings"
)

// Recognize reports whether a text, after any number of comments, starts with a directive or a triple.
// One token would not tell, since the title of a table may start with "<" or "Prefix" too.
func Recognize(r io.Reader) bool {
	const enough = 8
	tokens := make([]token, enough)
	lexer := newLexer(r)
	for i := range tokens {
		next, err := lexer.scan()
		if err != nil {
			break
		}
		tokens[i] = next
	}
	if tokens[0].isDirective("base") && tokens[1].kind == tokenIRI {
		if tokens[0].kind == tokenAt || schemeOf(tokens[1].text) != "" {
			return true
		}
		tokens = tokens[2:]
	}
	return startsPrefixDirective(tokens) || startsTriple(tokens)
}

func startsPrefixDirective(tokens []token) bool {
	return tokens[0].is(tokenAt, "prefix") || tokens[0].isDirective("prefix") && tokens[1].kind == tokenName && tokens[2].kind == tokenIRI
}

func startsTriple(tokens []token) bool {
	if tokens[0].isPunctuation("[") && tokens[1].isPunctuation("]") {
		tokens = tokens[1:]
	} else if !isWholeName(tokens[0]) && tokens[0].kind != tokenBlank && !tokens[0].isPunctuation("[") {
		return false
	}
	verb, object, after := tokens[1], tokens[2], tokens[3]
	switch {
	case verb.is(tokenWord, "a"):
		return isWholeName(object)
	case verb.kind == tokenIRI && schemeOf(verb.text) == "":
		// The tags of "<html><head><title>" are relative IRIs, but no punctuation follows them.
		return object.kind != tokenWord && after.kind == tokenPunctuation
	}
	return isWholeName(verb)
}

// isWholeName is true of an IRI, but not of a prefix alone, such as the "Site:" of a title.
func isWholeName(t token) bool { return t.isIRI() && !strings.HasSuffix(t.text, ":") }
