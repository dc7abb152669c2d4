package naive_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit/naive"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// ask asks about a diamond, whose two sides are of one level.
func ask(t *testing.T, text string) (naive.Answer, error) {
	changes := reference.Links("N/top > N/left", "N/top > N/right", "N/left > N/bottom", "N/right > N/bottom")
	for id, properties := range map[string]string{"top": `{"level":0}`, "left": `{"level":1}`, "right": `{"level":1.0}`} {
		changes = append(changes, relations.NewPut(reference.Entity("N/"+id), []byte(properties)))
	}
	tenant, err := reference.Tenant{}.Apply(changes)
	require.NoError(t, err)
	return naive.NewGraph(tenant).Ask(text, nil, 10_000)
}

func TestAnswerTakesEveryRightResultAndNoOther(t *testing.T) {
	const below = `MATCH ({entityId: 'top'})-[*]->(n) `
	// A result is its rows, with spaces between.
	for text, results := range map[string]struct{ right, wrong []string }{
		below + `RETURN n.level`: {
			[]string{`[1] [1.0] [null] [null]`, `[null] [1e0] [null] [1]`},
			[]string{`[1] [1] [null] [null]`, `[1] [1.0] [null]`, `[1] [1.0] [1.0] [null]`, `[1] [1.0] [null] null`},
		},
		below + `RETURN n.entityId ORDER BY n.level`: {
			[]string{`["left"] ["right"] ["bottom"] ["bottom"]`, `["right"] ["left"] ["bottom"] ["bottom"]`},
			[]string{`["left"] ["bottom"] ["right"] ["bottom"]`},
		},
		below + `RETURN n.entityId ORDER BY n.level SKIP 1 LIMIT 2`: {
			[]string{`["left"] ["bottom"]`, `["right"] ["bottom"]`},
			[]string{`["left"] ["right"]`, `["bottom"] ["bottom"]`},
		},
		below + `RETURN collect(n.level)`:                                                {[]string{`[[1,1.0]]`, `[[1.0,1]]`}, []string{`[[1,1]]`, `[[1]]`}},
		below + `WITH n ORDER BY n DESC RETURN collect(DISTINCT n.entityId)`:             {[]string{`[["right","left","bottom"]]`}, []string{`[["left","right","bottom"]]`}},
		below + `RETURN inherited(n, 'level') ORDER BY n LIMIT 1`:                        {[]string{`[1]`}, []string{`[1.0]`, `[0]`}},
		`UNWIND [2, 1] AS x RETURN x`:                                                    {[]string{`[2] [1]`}, []string{`[1] [2]`}},
		`MATCH (n)-[*]-(n) RETURN count(*)`:                                              {[]string{`[8]`}, []string{`[4]`}},
		`MATCH p = shortestPath((a)-[*]->(b)) WHERE length(p) > 1 RETURN sum(length(p))`: {[]string{`[2]`}, []string{`[4]`}},
	} {
		answer, err := ask(t, text)
		require.NoError(t, err, text)
		for _, result := range results.right {
			assert.NoError(t, answer.Check(strings.Fields(result)), text)
		}
		for _, result := range results.wrong {
			assert.Error(t, answer.Check(strings.Fields(result)), "%s: %s", text, result)
		}
	}
}

func TestQueryWithNoOneAnswerSaysWhy(t *testing.T) {
	for text, want := range map[string]error{
		`MATCH (n) WITH n LIMIT 1 RETURN n`:                       naive.ErrOpen,
		`MATCH (n) RETURN collect(n)[0]`:                          naive.ErrOpen,
		`MATCH (n) RETURN DISTINCT n.level`:                       naive.ErrOpen,
		`MATCH (n) RETURN max(n.level)`:                           naive.ErrOpen,
		`MATCH p = shortestPath((a)-[*]->(b)) RETURN nodes(p)`:    naive.ErrOpen,
		`MATCH (n) RETURN 1 / n.level`:                            naive.ErrFault,
		`MATCH (a), (b), (c), (d), (e), (f), (g) RETURN count(*)`: naive.ErrTooMuchWork,
	} {
		_, err := ask(t, text)
		assert.ErrorIs(t, err, want, text)
	}
}
