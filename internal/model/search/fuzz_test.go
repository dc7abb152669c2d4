package search

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func FuzzQuery(f *testing.F) {
	f.Add([]byte(`{"patterns":[{"entityType":"a"},{"entityId":"*"}],"filter":"(a<1)","roots":true,"after":1,"waitSeconds":0.5}`))
	f.Add([]byte(`{"under":{"entityType":"A","entityId":"a"},"via":["X","is-contained-by"],"depth":2}`))
	f.Add([]byte(`{"from":{"entityType":"A","entityId":"a"},"path":"X+, INVERSE_OF_X*,CONTAINS"}`))
	loops := viewOf(f, reference.Links("A/a X A/b", "A/b X A/a", "A/a > A/c", "A/b > A/c"))
	f.Fuzz(func(t *testing.T, body []byte) {
		var request wire.WatchRequest
		var selection *Selection
		var err error
		fuzzkit.BoundAllocation(t, body, func() {
			if err = strictjson.Unmarshal(body, &request); err == nil {
				selection, err = Compile(request.Query)
			}
		})
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			require.True(t, utf8.ValidString(err.Error()), "%q cannot go in an Avro string", err)
			return
		}
		if selection.traversal == nil {
			return
		}
		places, err := selection.traversal.set(t.Context(), loops, nil)
		require.NoError(t, err)
		require.LessOrEqual(t, len(places), 3, "each entity once")
	})
}
