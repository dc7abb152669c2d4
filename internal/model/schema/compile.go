package schema

import (
	"errors"
	"fmt"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/armp/armp/relations"
)

// The library would take a relative address for a file in the working directory.
const (
	folderURL   = "armp://schemas/"
	documentURL = folderURL + "this"
)

// noLoader stands in for the library's loader, which reads files. The drafts' metaschemas need none.
type noLoader struct{}

func (noLoader) Load(string) (any, error) { return nil, errors.ErrUnsupported }

func compile(text []byte) (*Schema, error) {
	document, err := readDocument(text)
	if err != nil {
		return nil, refuse(err.Error())
	}
	var patterns patternSet
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft2020)
	compiler.UseLoader(noLoader{})
	compiler.UseRegexpEngine(patterns.compile)
	if err := compiler.AddResource(documentURL, document); err != nil {
		return nil, refuse(explain(err))
	}
	root, err := compiler.Compile(documentURL)
	if patterns.refusal != nil {
		return nil, refuse(patterns.refusal.Error())
	}
	if err != nil {
		return nil, refuse(explain(err))
	}
	subschemas := reachableFrom(root)
	if looped := findLoop(subschemas); looped != nil {
		return nil, refuse(fmt.Sprintf("has a $ref cycle at %q that never moves on to a property or an item", shortenURLs(looped.Location)))
	}

	const bytesPerSubschema, bytesPerTextByte = 2048, 16
	schema := &Schema{root: root, footprint: bytesPerSubschema*len(subschemas) + bytesPerTextByte*len(text) + patterns.footprint}
	schema.formats = formatsOf(subschemas, document)
	installMeters(subschemas, &schema.budget)
	return schema, nil
}

func refuse(cause string) error {
	return relations.Errorf(relations.ErrInvalid, "schema %s", oneLine(cause, maxMessageBytes))
}

func explain(err error) string {
	if outside, ok := errors.AsType[*jsonschema.LoadURLError](err); ok {
		return fmt.Sprintf("refers to %.100q, but may refer only to itself and to the standard drafts", shortenURLs(outside.URL))
	}
	if invalid, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		if failure, ok := errors.AsType[*jsonschema.ValidationError](invalid.Err); ok {
			return "is not valid: " + firstViolation(failure).String()
		}
	}
	return "is not valid: " + shortenURLs(err.Error())
}

// shortenURLs takes out the address that the schema's author never wrote.
func shortenURLs(text string) string {
	return strings.NewReplacer(documentURL+"#", "#", `"`+documentURL+`"`, `"#"`, folderURL, "").Replace(text)
}
