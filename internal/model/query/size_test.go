package query_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/vocab"
)

func TestSizeIsNearWhatALongQueryTakes(t *testing.T) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // This one empties the pools.
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for name, text := range map[string]string{
		"variables":  "UNWIND [1] AS x RETURN [x" + strings.Repeat(",x", 50_000) + "] AS list",
		"properties": "MATCH (n) RETURN [n.a" + strings.Repeat(",n.a+1", 20_000) + "] AS list",
		"patterns":   "MATCH (n) RETURN [0" + strings.Repeat(",COUNT{(n)-[:A*]->(:B{c:1})}", 400) + "] AS list",
	} {
		before := live()
		q, err := query.Compile(text)
		require.NoError(t, err, name)
		q.Explain(vocab.New(nil))
		taken := live() - before
		assert.Greater(t, q.Size(), taken*2/3, name)
		assert.Less(t, q.Size(), taken*3, name)
	}
}
