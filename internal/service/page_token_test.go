package service

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

func FuzzPageToken(f *testing.F) {
	f.Add(pageToken{After: relations.Relation{RelationType: "X", EntityType: "A", EntityID: "a"}}.String())
	f.Add(pageToken{After: relations.Relation{RelationType: "X", EntityType: "A", EntityID: "\x00"}}.String())
	f.Fuzz(func(t *testing.T, text string) {
		var token pageToken
		var err error
		if fuzzkit.BoundAllocation(t, []byte(text), func() { err = token.resume(text) }); err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			return
		}
		require.NotContains(t, token.After.Entity().String(), "\x00", "Postgres would refuse it")
	})
}

func FuzzTenantsToken(f *testing.F) {
	f.Add("YWNtZQ")
	f.Add("AA")
	f.Add("_w")
	f.Fuzz(func(t *testing.T, token string) {
		after, err := tenantAfter(token)
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			return
		}
		require.True(t, utf8.ValidString(after) && !strings.Contains(after, "\x00"), "Postgres would refuse %q", after)
	})
}
