package query_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// estate has 100 buildings of 10 floors of 10 rooms, each with 10 meters.
func estate() *memory.Tenant {
	commit := model.Commit{Version: model.Version{Revision: 1}}
	var fill func(parent relations.Entity, types []string)
	fill = func(parent relations.Entity, types []string) {
		n := len(commit.Linked)
		properties := fmt.Appendf(nil, `{"kind":"k%d","level":%d,"name":"%s"}`, n%7, n*7919%10007, parent.ID)
		commit.Records = append(commit.Records, relations.Record{Entity: parent, Generation: new(int64(0)), RecordRevision: 1, Properties: json.RawMessage(properties)})
		if len(types) == 0 {
			return
		}
		for i := range 10 {
			child := relations.Entity{Type: types[0], ID: fmt.Sprintf("%s-%d", parent.ID, i)}
			commit.Linked = append(commit.Linked, model.LinkChange{Link: relations.Link{Source: parent, Type: "CONTAINS", Target: child}})
			fill(child, types[1:])
		}
	}
	for i := range 100 {
		fill(reference.Entity(fmt.Sprintf("BUILDING/b%d", i)), []string{"FLOOR", "ROOM", "METER"})
	}
	return tenantFrom(commit)
}

func BenchmarkRun(b *testing.B) {
	tenant := estate()
	for _, each := range [][2]string{
		{"constant", `RETURN 1 + $one`},
		{"look-up", `MATCH (m:METER {entityId: 'b7-1-2-3'})<-[:CONTAINS*]-(a) RETURN a.entityId, a.name`},
		{"arithmetic", `UNWIND range(1, 100000) AS x WITH x WHERE x % 3 = 0 OR x > 90000 RETURN sum(x * 2)`},
		{"groups", `MATCH (f:FLOOR)-[:CONTAINS*]->(m:METER) RETURN f.entityId, count(m)`},
		{"top ten", `MATCH (m:METER) RETURN m.entityId, m.level ORDER BY m.level, m.entityId LIMIT 10`},
		{"sort", `UNWIND range(1, 100000) AS x RETURN x ORDER BY x * 7919 % 10007`},
		{"anti-join", `MATCH (r:ROOM) WHERE NOT (r)-[:CONTAINS]->(:METER {kind: 'k9'}) RETURN count(r)`},
		{"nodes", `MATCH (r:ROOM) RETURN r`},
	} {
		b.Run(each[0], func(b *testing.B) {
			compiled := compile(b, each[1])
			b.ReportAllocs()
			for b.Loop() {
				if err := compiled.Run(b.Context(), tenant, usual, func([]byte) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
