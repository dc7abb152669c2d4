package query_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/querytest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// checkFaults asks about a line of meters, the last of which has a size of 0, from every kind of reader. It takes a fault for the answer "fails".
func (a answers) checkFaults(t *testing.T) {
	t.Helper()
	var changes []relations.Change
	for i := range 10 {
		changes = append(changes, put(fmt.Sprint("METER/", i), fmt.Sprintf(`{"level":%d,"size":%d}`, i, 9-i)))
		if i > 0 {
			changes = append(changes, reference.Links(fmt.Sprintf("METER/%d FEEDS METER/%d", i-1, i))...)
		}
	}
	tenant := tenantOf(changes)
	feed := memory.NewFeed(tenant)
	feed.AddIndex(memory.Index{Key: "level", Ordered: true}, nil)
	for text, want := range a {
		for name, reader := range map[string]model.Reader{"direct": tenant, "general": querytest.General(tenant), "indexed": feed.Latest()} {
			got, err := ask(t, reader, text, usual)
			if err != nil {
				assert.ErrorIs(t, err, relations.ErrInvalidQuery, text)
				got = "fails"
			}
			assert.Equal(t, want, got, "%s: %s", name, text)
		}
	}
}

func TestARowThatIsNotNeededCannotFailAQuery(t *testing.T) {
	const chain = `p = ({entityId: '0'})-[*]->(n) WHERE all(m IN nodes(p) WHERE 9 / m.size > 0)`
	answers{
		`MATCH (m:METER) WHERE 9 / m.size > 0 RETURN m.level LIMIT 2`:             "[0] [1]",
		`MATCH (m:METER) WHERE 9 / m.size > 0 RETURN m.level SKIP 8 LIMIT 1`:      "[8]",
		`MATCH (m:METER) WHERE 9 / m.size > 0 RETURN m.level SKIP 8 LIMIT 2`:      "fails",
		`RETURN EXISTS { (m:METER) WHERE 9 / m.size > 0 }`:                        "[true]",
		`RETURN EXISTS { (m:METER) WHERE 9 / m.size > 9 }`:                        "fails",
		`RETURN any(x IN [1, 0] WHERE 1 / x = 1)`:                                 "[true]",
		`MATCH ` + chain + ` RETURN DISTINCT n.level LIMIT 1`:                     "[1]",
		`MATCH ` + chain + ` RETURN DISTINCT n.level`:                             "fails",
		`RETURN 7 AS x UNION ALL MATCH (m) WITH 9 / m.size AS x RETURN x LIMIT 1`: "[7] [1]",
		// A batch of these has been emitted by the time of the fault.
		`UNWIND range(1500, 0, -1) AS x WITH x WHERE 1500 / x > 0 RETURN 1 LIMIT 1100`: strings.TrimSpace(strings.Repeat("[1] ", 1100)),
	}.checkFaults(t)
}

func TestAnIndexDoesNotHideAFaultInASortKey(t *testing.T) {
	answers{
		`MATCH (m:METER) RETURN m.level ORDER BY m.level, 9 / m.size LIMIT 1`:                "fails",
		`MATCH (m:METER) RETURN m.level, 9 / m.size AS x ORDER BY m.level, x LIMIT 1`:        "fails",
		`MATCH (m:METER) RETURN m.level, 9 / m.size ORDER BY m.level, id(m), m.size LIMIT 1`: "[0,1]",
	}.checkFaults(t)
}
