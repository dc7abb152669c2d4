package brick

import (
	"encoding/xml"
	"io"
	"regexp"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/turtle"
)

var (
	jsonLDStart = regexp.MustCompile(`^(\[\s*)?\{\s*"@(context|graph|id|type)"\s*:`)
	// dtdlMark tells Azure's models, which are JSON-LD too, but would be of no use as Turtle.
	dtdlMark = regexp.MustCompile(`"dtmi:dtdl:context|"@id"\s*:\s*"dtmi:`)
)

// Recognize reports whether a text is RDF. It looks past start, since a licence in comments may be longer than that.
// It includes the syntaxes that [Open] refuses, because that refusal says what to do.
func Recognize(text *plaintext.File, start string) bool {
	return turtle.Recognize(text.Reader()) || otherSyntax(text, start) != ""
}

func refuseOtherSyntax(text *plaintext.File) error {
	start, err := text.Start()
	if err != nil {
		return err
	}
	if syntax := otherSyntax(text, start); syntax != "" {
		return formats.Invalidf("the file is %s, which is not read: convert it to Turtle, as with Apache Jena's riot or rdflib's rdfpipe", syntax)
	}
	return nil
}

// otherSyntax names the syntax of RDF that a text has, unless that is Turtle or none.
func otherSyntax(text *plaintext.File, start string) string {
	switch {
	case jsonLDStart.MatchString(start) && !dtdlMark.MatchString(start):
		return "JSON-LD"
	case strings.HasPrefix(start, "<"):
		return map[string]string{"RDF": "RDF/XML", "Ontology": "OWL/XML"}[rootElement(text.Reader())]
	}
	return ""
}

// rootElement returns the local name of that of an XML document, or "" for any other text.
func rootElement(text io.Reader) string {
	decoder := xml.NewDecoder(io.LimitReader(text, formats.MaxLineBytes))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return ""
		}
		if element, ok := token.(xml.StartElement); ok {
			return element.Name.Local
		}
	}
}
