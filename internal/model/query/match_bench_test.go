package query_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func BenchmarkMatch(b *testing.B) {
	tenant := estate()
	for _, each := range [][2]string{
		{"in a building", `MATCH (:BUILDING {entityId: 'b7'})-[:CONTAINS*]->(m:METER) RETURN count(m)`},
		{"fixed length", `MATCH (:BUILDING)-[:CONTAINS]->()-[:CONTAINS]->()-[:CONTAINS]->(m) RETURN count(m)`},
		{"trails", `MATCH (:BUILDING)-[:CONTAINS*]->(m) RETURN count(m)`},
		{"ends", `MATCH (:BUILDING)-[:CONTAINS*]->(m) WHERE m:NOTHING RETURN DISTINCT m`},
		{"up from each", `MATCH (r:ROOM) MATCH (r)<-[:CONTAINS*]-(a) RETURN count(a)`},
		{"is each inside", `MATCH (r:ROOM) WHERE (:BUILDING {entityId: 'b7'})-[:CONTAINS*]->(r) RETURN count(r)`},
		{"join", `MATCH (f:FLOOR), (r:ROOM) WHERE f.level = r.level RETURN count(*)`},
		{"shortest", `MATCH p = shortestPath(({entityId: 'b7-1-2-3'})-[*]-({entityId: 'b7-4-5-6'})) RETURN length(p)`},
	} {
		b.Run(each[0], func(b *testing.B) {
			compiled := compile(b, each[1])
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, compiled.Run(b.Context(), tenant, usual, func([]byte) error { return nil }))
			}
		})
	}
}
