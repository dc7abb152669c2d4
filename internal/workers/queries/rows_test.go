package queries

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
)

func TestRowsComeBackFromAnyIndexAndAreChargedInFull(t *testing.T) {
	random, meter := rand.New(rand.NewPCG(1, 2)), budget.New(nil, nil)
	var rows Rows
	assert.Empty(t, slices.Collect(rows.From(0)))

	var want []json.RawMessage
	for i := range 300 {
		want = append(want, fmt.Appendf(nil, `[%d,"%s"]`, i, strings.Repeat("x", random.IntN(1<<random.IntN(18)))))
		require.NoError(t, rows.add(want[i], meter))
	}
	require.Equal(t, len(want), rows.Len())
	for i := range len(want) + 1 {
		require.True(t, slices.EqualFunc(want[i:], slices.Collect(rows.From(i)), slices.Equal), "from %d", i)
	}

	allocated := 0
	for _, b := range rows.blocks {
		allocated += cap(b.lines)
	}
	assert.Equal(t, allocated, meter.Used())
	assert.Equal(t, allocated, rows.bytes)
}
