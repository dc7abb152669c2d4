package schema

import (
	"bytes"
	"errors"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

// FuzzCheck holds the metered schema to the verdict of the library left alone.
func FuzzCheck(f *testing.F) {
	for _, c := range checks {
		f.Add([]byte(c.schema), []byte(c.properties))
	}
	f.Fuzz(func(t *testing.T, text, properties []byte) {
		schema, err := compile(text)
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			requireOneShortLine(t, err)
			return
		}
		value, err := readDocument(properties)
		if err != nil {
			return
		}
		verdict := schema.Check(properties)
		if errors.Is(verdict, errTooMuchWork) {
			return
		}
		require.Equal(t, unmetered(t, text).Validate(value) == nil, verdict == nil, "verdict: %v", verdict)
		if verdict != nil {
			requireOneShortLine(t, verdict)
			require.EqualError(t, schema.Check(properties), verdict.Error())
		}
	})
}

func requireOneShortLine(t *testing.T, err error) {
	t.Helper()
	require.NotContains(t, err.Error(), "\n")
	require.Less(t, len(err.Error()), maxMessageBytes+20)
}

func unmetered(t *testing.T, text []byte) *jsonschema.Schema {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	compiler.UseLoader(noLoader{})
	require.NoError(t, compiler.AddResource(documentURL, document))
	return compiler.MustCompile(documentURL)
}
