package query_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/testkit/querytest"
	"github.com/armp/armp/internal/testkit/randomquery"
	"github.com/armp/armp/relations"
)

// FuzzRun has any text refused with a reason, or answered with the same rows of JSON by both kinds of graph.
func FuzzRun(f *testing.F) {
	rng := rand.New(rand.NewPCG(1, 4))
	tenant := querytest.Tenant(f, randomquery.Estate(rng, 8))
	loaded := querytest.Load(f, tenant)
	for range 40 {
		f.Add(randomquery.New(rng, tenant.Entities()).Text, []byte("1"))
	}
	f.Add(`RETURN date($p0) + duration('P1M'), datetime($p0).epochMillis, toString(rand()), datetime()`, []byte(`"2024-01-31"`))
	f.Add(`MATCH (n) RETURN point.distance(point($p0), point({latitude: n.level, longitude: n.load})), id(n)`, []byte(`{"latitude":1,"longitude":2.5}`))
	f.Add(`UNWIND $p0 AS x RETURN stDev(x), percentileCont(x, 0.5), round(avg(x)), substring('abc', max(x))`, []byte(`[1,9223372036854775807]`))
	f.Add(`RETURN reduce(a = [1], x IN range(1, $p0) | [a, a]), size(range(0, 9223372036854775807))`, []byte(`99`))

	f.Fuzz(func(t *testing.T, text string, parameter []byte) {
		compiled, err := query.Compile(text)
		if err != nil {
			requireRefusal(t, err)
			return
		}
		compiled.Explain(loaded.Vocabulary())
		q := randomquery.Query{Text: text, Parameters: map[string]json.RawMessage{}}
		for _, name := range []string{"p0", "p1", "p2", "p3"} {
			q.Parameters[name] = parameter
		}

		var answers [][]string
		for _, reader := range []model.Reader{loaded, querytest.General(loaded)} {
			rows, err := querytest.Rows(t.Context(), reader, q, querytest.Budget(4<<20, 20))
			if err != nil {
				requireRefusal(t, err)
				return
			}
			answers = append(answers, rows)
		}
		require.Equal(t, answers[0], answers[1])
		for _, row := range answers[0] {
			var values []json.RawMessage
			require.NoError(t, json.Unmarshal([]byte(row), &values), row)
			require.Len(t, values, len(compiled.Columns()))
		}
	})
}

func requireRefusal(t *testing.T, err error) {
	t.Helper()
	require.True(t, errors.Is(err, relations.ErrInvalidQuery) || errors.Is(err, relations.ErrTooLarge), err)
}
