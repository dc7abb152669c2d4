package turtle_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/turtle"
	"github.com/armp/armp/relations"
)

const prefix = "@prefix : <x:> . "

var shortNamespaces = strings.NewReplacer(turtle.RDF, "rdf:", turtle.XSD, "xsd:")

func describe(term turtle.Term) string {
	switch term.Kind {
	case turtle.Blank:
		return "_" + term.Value
	case turtle.Literal:
		return fmt.Sprintf("%q%s%s", term.Value, shortNamespaces.Replace(term.Datatype), term.Language)
	case turtle.IRI:
	}
	return shortNamespaces.Replace(term.Value)
}

func parse(r io.Reader) (triples []turtle.Triple, _ error) {
	err := turtle.Parse(r, &formats.Memory{}, func(triple turtle.Triple) error {
		triples = append(triples, triple)
		return nil
	})
	return triples, err
}

// mustParse gives the parser one byte at a time, so that every token spans two reads.
func mustParse(t *testing.T, text string) (lines []string) {
	t.Helper()
	triples, err := parse(iotest.OneByteReader(strings.NewReader(text)))
	require.NoError(t, err, text)
	for _, triple := range triples {
		lines = append(lines, describe(triple.Subject)+" "+describe(triple.Predicate)+" "+describe(triple.Object))
	}
	return lines
}

func TestStatements(t *testing.T) {
	for text, want := range map[string][]string{
		"":                             nil,
		":s a :C ;; :p :a , :b ; .":    {"x:s rdf:type x:C", "x:s x:p x:a", "x:s x:p x:b"},
		"<x:s><x:p>_:o.#no line end":   {"x:s x:p _o"},
		"[] :p [] .":                   {"_#1 x:p _#2"},
		"[ :p :o ] .":                  {"_#1 x:p x:o"},
		"[ :p [ :q :o ; ] ] :r :o .":   {"_#2 x:q x:o", "_#1 x:p _#2", "_#1 x:r x:o"},
		"(:a ()) :p () .":              {"_#1 rdf:first x:a", "_#1 rdf:rest _#2", "_#2 rdf:first rdf:nil", "_#2 rdf:rest rdf:nil", "_#1 x:p rdf:nil"},
		"pReFiX : <y:> :s :p :o .":     {"y:s y:p y:o"},
		"@prefix a: <y:> . a: a a:a .": {"y: rdf:type y:a"},
		"\ufeff:s :p :o .":             {"x:s x:p x:o"},

		"@prefix base: <y:> . base:s :p :o .":                  {"y:s x:p x:o"},
		"<a> <#p> <../o> .":                                    {"a #p ../o"},
		"BASE <h://a/b/> @base <c/> . PREFIX : <#> :s <p> <>.": {"h://a/b/c/#s h://a/b/c/p h://a/b/c/"},
	} {
		assert.Equal(t, want, mustParse(t, prefix+text), text)
	}
}

func TestTerms(t *testing.T) {
	for text, want := range map[string]string{
		`:a.b..c`: "x:a.b..c", `:0-1:2`: "x:0-1:2", `:a%2Fb`: "x:a%2Fb", `:\~a\/b\.`: "x:~a/b.", `:Kühl·室`: "x:Kühl·室", `:`: "x:",
		`_:0.a`: "_0.a", `<x:\u00e9\U0001F321>`: "x:é🌡",

		`7`: `"7"xsd:integer`, `-07`: `"-07"xsd:integer`, `+.5`: `"+.5"xsd:decimal`, `1.e2`: `"1.e2"xsd:double`, `1E-2`: `"1E-2"xsd:double`,
		`false`: `"false"xsd:boolean`,

		`""`: `""`, `''''''`: `""`, `'a"#b'`: `"a\"#b"`, `"\t\b\n\r\f\"\'\\\u0000"`: `"\t\b\n\r\f\"'\\\x00"`,
		"\"\"\"\"a\"\"\r\nb\"\"\"": `"\"a\"\"\r\nb"`, `"a"@de-CH-1996`: `"a"de-CH-1996`, `"a"^^:t`: `"a"x:t`,
	} {
		// The dot that follows is no part of a name or a number.
		assert.Equal(t, []string{"x:s x:p " + want}, mustParse(t, prefix+":s :p "+text+"."), text)
	}
}

func TestRelativeIRIs(t *testing.T) {
	for iri, want := range map[string]string{
		"":          "h://site/a/b;c?q",
		"#é":        "h://site/a/b;c?q#é",
		"?":         "h://site/a/b;c?",
		"d?x/../y":  "h://site/a/d?x/../y",
		"./d/.":     "h://site/a/d/",
		"..":        "h://site/",
		"../../../": "h://site/",
		"d//../e":   "h://site/a/d/e",
		"/d/./..e":  "h://site/d/..e",
		"//other":   "h://other",
		"d/e:f":     "h://site/a/d/e:f",
		"H:a/../%7": "H:a/../%7",
	} {
		assert.Equal(t, []string{"x:s x:p " + want}, mustParse(t, "@base <h://site/a/b;c?q#f> . <x:s> <x:p> <"+iri+"> ."), iri)
	}
	assert.Equal(t, []string{"h://site/s x:p x:o"}, mustParse(t, "@base <h://site> . <s> <x:p> <x:o> ."))
}

func TestFaultsHaveAPosition(t *testing.T) {
	for text, want := range map[string]string{
		":s :p :o":            `9: expected ".", ";" or ",", but found the end of the file`,
		":é :p :o :g .":       `10: expected ".", ";" or ",", but found ":g"`,
		":s :p .":             `7: expected an object, but found "."`,
		":s :p a .":           `7: expected an object, but found "a"`,
		":s :p TRUE .":        `7: expected an object, but found "TRUE"`,
		":s _:p :o .":         `4: expected a predicate, but found "_:p"`,
		"[] .":                `4: expected a predicate, but found "."`,
		"'s' :p :o .":         `1: expected a subject or a directive, but found the string "s"`,
		":s :p [ :q :o . ]":   `15: expected "]", ";" or ",", but found "."`,
		":s :p ( :a":          `11: expected an object, but found the end of the file`,
		":s :p 'a'^^'b' .":    `12: expected a datatype, but found the string "b"`,
		":s :p 'a'@1 .":       `11: expected a language or a directive after "@", but found '1'`,
		":s :p +x .":          `8: expected a digit after the sign, but found 'x'`,
		":s :p 1e .":          `8: expected ".", ";" or ",", but found "e"`,
		":s b:p :o .":         `4: the prefix "b:" is not declared: add a @prefix line for it`,
		":s :p :a/b .":        `9: '/' may not stand here: in a prefixed name, write it as \/`,
		":s :p :-a .":         `9: expected a digit after the sign, but found 'a'`,
		":s :p :50% .":        `10: "%" in a name must be followed by two hexadecimal digits, or be written as \%`,
		`:s :p :a\u0041 .`:    `10: expected punctuation after a backslash in a name, but found 'u'`,
		":s :p _:.a .":        `9: expected the label of a blank node, but found '.'`,
		":s :p <a b> .":       `9: expected more of an IRI or its ">", but found a space`,
		`:s :p <a\u003e> .`:   `9: expected more of an IRI or its ">", but found '>'`,
		`:s :p <a\n> .`:       `9: a backslash may not be followed by 'n'`,
		`:s :p "\ud800" .`:    `8: U+d800 is not a character`,
		`:s :p "\u12" .`:      `12: expected a hexadecimal digit, but found '"'`,
		":s :p 'a\nb' .":      `7: a string is not closed before the end of the line`,
		":s :p '''a\nb'' .":   `7: a string is not closed before the end of the file`,
		":s :p '\xe9' .":      `8: a string has a byte that is not UTF-8`,
		":s :p \x1b .":        `7: expected a term or punctuation, but found '\x1b'`,
		"<< :s :p :o >> :p 1": `1: "<<" starts a quoted triple, which Turtle 1.1 does not have`,
		":g { :s :p :o }":     `4: Turtle has no braces: if the file is TriG or N3, convert it to Turtle`,
		"@prefix a <x:> .":    `9: expected a prefix that ends in a colon, but found "a"`,
		"@prefix a: :b .":     `12: expected an IRI in angle brackets, but found ":b"`,
		"@base <x:> :s":       `12: expected "." after a directive, but found ":s"`,
		"BASE <x:> .":         `11: expected a subject or a directive, but found "."`,
		"@BASE <x:> .":        `1: expected a subject or a directive, but found "@BASE"`,
	} {
		_, err := parse(strings.NewReader(prefix + "\r\n# Each kind of line end counts once.\r\r\n\n" + text))
		require.ErrorIs(t, err, relations.ErrInvalid, text)
		assert.EqualError(t, err, "the file is not valid Turtle at line 5, column "+want, text)
	}
}

func TestTripleHasTheLineOfItsObject(t *testing.T) {
	triples, err := parse(strings.NewReader(prefix + ":s :p '''a\nb''',\n:o\n."))
	require.NoError(t, err)
	assert.Equal(t, []int{1, 3}, []int{triples[0].Line, triples[1].Line})
}

func TestLimits(t *testing.T) {
	for want, c := range map[string]struct {
		limit  int
		object func(size int) string
	}{
		"column 7: a term is longer than the limit of 1 MiB": {1 << 20, func(n int) string { return "'" + strings.Repeat("a", n) + "'" }},
		"column 7: an IRI is longer than the limit of 8 KiB": {8 << 10, func(n int) string { return ":" + strings.Repeat("a", n-len("x:")) }},
		"column 107: brackets and parentheses are nested deeper than the limit of 100 levels": {100, func(n int) string {
			return strings.Repeat("(", n-1) + "[][]" + strings.Repeat(")", n-1)
		}},
	} {
		_, err := parse(strings.NewReader(prefix + "\n:s :p " + c.object(c.limit) + " ."))
		require.NoError(t, err, want)
		_, err = parse(strings.NewReader(prefix + "\n:s :p " + c.object(c.limit+1) + " ."))
		require.ErrorIs(t, err, relations.ErrTooLarge, want)
		assert.EqualError(t, err, "line 2, "+want)
	}
}

func TestPrefixesCountAsMemory(t *testing.T) {
	var memory formats.Memory
	require.NoError(t, memory.Hold(formats.MaxMemoryBytes-100))
	parse := func(text string) error { return turtle.Parse(strings.NewReader(text), &memory, nil) }
	require.NoError(t, parse(strings.Repeat(prefix, 9)))
	require.ErrorIs(t, parse(prefix+"@prefix b: <x:> ."), relations.ErrTooLarge)
	assert.NoError(t, memory.Err(), "they are released at the end")
}

func TestOthersErrorsAreReturnedUnchanged(t *testing.T) {
	failure := errors.New("failed")
	_, err := parse(io.MultiReader(strings.NewReader(prefix+":s :p 'cut"), iotest.ErrReader(failure)))
	assert.Same(t, failure, err)
	assert.Same(t, failure, turtle.Parse(strings.NewReader(prefix+":s :p (1) ."), &formats.Memory{}, func(turtle.Triple) error { return failure }))
}

func TestRecognize(t *testing.T) {
	for _, text := range []string{
		strings.Repeat("# A long licence.\n", 9000) + prefix, "@prefix broken", "prefix a: <x:>", "@base <a/> .", "BASE <http://a/>", "BASE <a/> PREFIX : <b>",
		"<http://a/s> <http://a/p> 'not closed", "<#s> <#p> <#o> .", "_:b <x:p> 1 .", "[] a <C> .", "[ a <C> ] .", "a:s a b:C .",
	} {
		assert.True(t, turtle.Recognize(strings.NewReader(text)), "%.40s", text)
	}
	for _, text := range []string{
		"", "# Assets\ntype,id\nA,1", "#,type,id\n1,A,b", "<Assets>\ntype,id", "<draft> <2024> list,\ntype,id", "<html><head><title>Assets", "<?xml version='1.0'?>",
		"Prefix,Site\n10.0.0.0/8,hq", "Base <2024>\ntype,id", "@base camp\ntype,id", "Site: a list\ntype,id", "[Assets]\ntype,id", "a:id,a:type,a:name", `{"op":"put"}`,
	} {
		assert.False(t, turtle.Recognize(strings.NewReader(text)), text)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(prefix + `:s a :C ; :p [ :q ( 1 -2.5e3 true ) ], "a\u00e9"@en, '''b'''^^:t . # c`)
	f.Add("BASE <h://a/b/c?d> PREFIX é: <../e#>\r\n_:b.1 é:%41\\. <./f> .")
	f.Fuzz(func(t *testing.T, text string) {
		triples, err := parse(strings.NewReader(text))
		if err != nil {
			require.True(t, errors.Is(err, relations.ErrInvalid) || errors.Is(err, relations.ErrTooLarge), "%v", err)
			require.NotContains(t, err.Error(), "\x1b")
		}
		for _, triple := range triples {
			require.True(t, utf8.ValidString(triple.Subject.Value+triple.Predicate.Value+triple.Object.Value))
			require.NotEqual(t, turtle.Literal, triple.Subject.Kind)
			require.Equal(t, turtle.IRI, triple.Predicate.Kind)
		}
		byByte, byByteErr := parse(iotest.OneByteReader(strings.NewReader(text)))
		require.Equal(t, triples, byByte)
		require.Equal(t, err, byByteErr)
	})
}
