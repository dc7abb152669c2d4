package service

import (
	"encoding/base64"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

func FuzzPageToken(f *testing.F) {
	for _, json := range []string{`{"a":"acme"}`, `{"a":"\u0000"}`, `{"a":"\\\u0000"}`, "{\"a\":\"\xff\"}", `{"a":"\ud800"}`} {
		f.Add(base64.RawURLEncoding.EncodeToString([]byte(json)))
	}
	f.Fuzz(func(t *testing.T, text string) {
		var token pageToken[string]
		var err error
		fuzzkit.BoundAllocation(t, []byte(text), func() { err = token.resume(text) })
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			return
		}
		require.True(t, utf8.ValidString(token.After) && !strings.Contains(token.After, "\x00"), "Postgres would refuse %q", token.After)
	})
}

func TestPageTokenKeepsAKeyThatOnlyLooksLikeNUL(t *testing.T) {
	for _, key := range []string{`\u0000`, `\\u0000`, `u0000\`} {
		var token pageToken[string]
		require.NoError(t, token.resume(token.tokenAfter(key)))
		require.Equal(t, key, token.After)
	}
}
