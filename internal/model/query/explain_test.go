package query_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/vocab"
)

func TestAPlanIsExplainedInWords(t *testing.T) {
	for text, want := range map[string][]string{
		`UNWIND $ids AS id WITH id, size(id) AS n, toUpper(id) AS unread WHERE n > 1 RETURN DISTINCT id SKIP 1`: {
			"Make a row for each id in $ids",
			"Compute size(id) as n",
			"Keep the rows where n > 1",
			"Drop the rows that repeat an earlier one",
			"Skip the first 1",
		},
		`UNWIND $ids AS id RETURN toUpper(id) AS loud, size(id) AS n ORDER BY n DESC, id SKIP 1 LIMIT 2`: {
			"Make a row for each id in $ids",
			"Compute size(id) as n",
			"Sort by n descending, then by id, holding only the rows that can come first",
			"Skip the first 1, and stop after the next 2",
			"Compute toUpper(id) as loud",
		},
		`UNWIND $ids AS id RETURN id, count(*) + 1 AS n UNION UNWIND $ids AS id RETURN max(id) AS id, count(*) AS n`: {
			"First:",
			"  Make a row for each id in $ids",
			"  Group the rows by id, and compute count(*) for each group",
			"  Compute count(*) + 1 as n",
			"Then add the rows of:",
			"  Make a row for each id in $ids",
			"  Compute max(id), count(*) over all the rows",
			"  Compute max(id) as id, count(*) as n",
			"Drop the rows that repeat an earlier one",
		},
		`RETURN EXISTS { UNWIND $ids AS id RETURN DISTINCT id ORDER BY id } AS some`: {
			"Compute EXISTS { UNWIND $ids AS id RETURN DISTINCT id ORDER BY id } as some",
			"For EXISTS { UNWIND $ids AS id RETURN DISTINCT id ORDER BY id }, only once, as far as the first row:",
			"  Make a row for each id in $ids",
		},
	} {
		assert.Equal(t, want, compile(t, text).Explain(vocab.Vocabulary{}), text)
	}
}

func TestLaterClausesSpareAMatchWork(t *testing.T) {
	const filtered, topTen, eachEndOnce = "METER where m.level < 20", "10 lowest by m.level", "breadth first"
	for _, c := range []struct {
		text, saving string
		made         bool
	}{
		{`MATCH (m:METER) WITH m AS n, m.level AS l MATCH (n)<--(r) WHERE l < 20 RETURN r`, filtered, true},
		{`MATCH (m:METER) OPTIONAL MATCH (m)<--(r) WITH m, count(r) AS n WHERE m.level < 20 RETURN n`, filtered, true},
		{`MATCH (m:METER) WITH m LIMIT 5 WHERE m.level < 20 RETURN m`, filtered, false},

		{`MATCH (m:METER) RETURN m.level AS l ORDER BY l, m.entityId LIMIT 10`, topTen, true},
		{`MATCH (m:METER) WITH m AS n ORDER BY n.level LIMIT 10 RETURN n`, topTen, true},
		{`MATCH (m:METER) RETURN DISTINCT m.level ORDER BY m.level LIMIT 10`, topTen, false},
		{`MATCH (m:METER) UNWIND m.tags AS tag RETURN tag ORDER BY m.level LIMIT 10`, topTen, false},
		{`MATCH (m:METER) WITH m WHERE m.level % 2 = 0 RETURN m ORDER BY m.level LIMIT 10`, topTen, false},

		{`MATCH (:FLOOR)-[*]->(m) WITH m RETURN count(DISTINCT m), max(m.level)`, eachEndOnce, true},
		{`MATCH (:FLOOR)-[*]->(m) RETURN m UNION RETURN 1 AS m`, eachEndOnce, true},
		{`MATCH (f:FLOOR) RETURN EXISTS { (f)-[*]->(:METER) }`, eachEndOnce, true},
	} {
		plan := strings.Join(compile(t, c.text).Explain(vocab.Vocabulary{}), "\n")
		assert.Equal(t, c.made, strings.Contains(plan, c.saving), "%s\n%s", c.text, plan)
	}
}
