package object_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/object"
)

// A leading space keeps an object off the quick way, so the two ways can be compared.
func FuzzFlatObjectsAreSpelledLikeAnyOther(f *testing.F) {
	for _, seed := range []string{
		`{}`, `{"":0,"a":-1.50,"b":"é\n\"\\<","c":true}`, `{"b":1,"a":2}`, `{"a":1,"a":2}`, `{"":1,"":2}`, `{"\n":1,"!":2}`, `{"!":1,"\n":2}`,
		`{"a":"\u00e9\/"}`, "{\"a\":\"\u2028\"}", "{\"a\":\"\t\"}", `{"a":1e1000}`, `{"a":01}`, `{"a":1.}`, `{"a":1 }`, `{"a":1,}`, `{"a":}`,
		`{"a":1}}`, `{"a"}`, `{"a":"}`, `{"a":"\"}`, `{,}`, `{}}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		want, wantErr := object.Normalize(append([]byte(" "), text...))
		got, err := object.Normalize(text)
		require.Equal(t, wantErr == nil, err == nil)
		require.Equal(t, string(want), string(got))
	})
}
