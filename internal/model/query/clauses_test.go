package query_test

import "testing"

func TestUnwind(t *testing.T) {
	answers{
		`UNWIND [[1, 2], [], null, 3] AS l UNWIND l AS x RETURN x`:                  `[1] [2] [3]`,
		`UNWIND range(1, 50) AS a UNWIND range(1, 50) AS b RETURN sum(a * 100 + b)`: `[6438750]`,
	}.check(t)
}

func TestAggregation(t *testing.T) {
	answers{
		`MATCH (m:METER) RETURN m.kind, count(*), count(m.level), sum(m.level), collect(m.entityId)`: `["gas",2,2,60,["m1","m3"]] ["water",2,1,10,["m2","spare"]]`,

		`MATCH (m:METER) RETURN m.level, count(*)`:                                        `[30,2] [10,1] [null,1]`,
		`MATCH (m:NONE) RETURN count(*), sum(m.level), max(m.level), collect(m)`:          `[0,0,null,[]]`,
		`MATCH (m:NONE) RETURN m.kind, count(*)`:                                          ``,
		`MATCH (m:METER) RETURN max(m.level) - min(m.level), count(DISTINCT m.level)`:     `[20,2]`,
		`MATCH (m:METER) WITH m.kind AS k, sum(m.level) AS s WHERE s > 20 RETURN k`:       `["gas"]`,
		`MATCH (m:METER) RETURN m.kind, sum(m.level) ORDER BY sum(m.level)`:               `["water",10] ["gas",60]`,
		`UNWIND range(1, 5000) AS x WITH x % 2500 AS k, count(*) AS n RETURN n, count(k)`: `[2,2500]`,
	}.check(t)
}

func TestDistinctKeepsTheFirstOfEquivalentRows(t *testing.T) {
	answers{
		`UNWIND [2, 1.0, null, 1, 2, null, [null], [null]] AS x RETURN DISTINCT x`: `[2] [1.0] [null] [[null]]`,
		`MATCH (m:METER) WITH DISTINCT m.kind AS k, m.level AS l RETURN k`:         `["gas"] ["water"] ["water"]`,
		`UNWIND range(1, 5000) AS x WITH DISTINCT x % 1500 AS k RETURN count(*)`:   `[1500]`,
	}.check(t)
}

// A walk may leave repeats out only where no later clause can tell.
func TestRepeatedRowsCountUnlessAllThatFollowsIgnoresThem(t *testing.T) {
	const floors = `MATCH (f:FLOOR)-[*]->(:METER) `
	answers{
		floors + `RETURN count(DISTINCT f), count(f)`:                   `[1,3]`,
		floors + `WITH f SKIP 2 RETURN DISTINCT f.entityId`:             `["ground"]`,
		floors + `WITH f, count(*) AS n RETURN DISTINCT n`:              `[3]`,
		floors + `WITH f, rand() AS r RETURN count(DISTINCT r)`:         `[3]`,
		floors + `UNWIND [rand()] AS r RETURN count(DISTINCT r)`:        `[3]`,
		floors + `RETURN f.entityId AS x UNION ALL RETURN 'other' AS x`: `["ground"] ["ground"] ["ground"] ["other"]`,
	}.check(t)
}

func TestSortingIsStableAndPutsNullLast(t *testing.T) {
	const meters = `MATCH (m:METER) RETURN m.entityId `
	answers{
		meters + `ORDER BY m.level`:                                  `["m2"] ["m1"] ["m3"] ["spare"]`,
		meters + `ORDER BY m.level DESC`:                             `["spare"] ["m1"] ["m3"] ["m2"]`,
		meters + `ORDER BY m.kind DESC, m DESC`:                      `["spare"] ["m2"] ["m3"] ["m1"]`,
		meters + `ORDER BY m.level LIMIT 2`:                          `["m2"] ["m1"]`,
		meters + `ORDER BY m.level, m.entityId DESC LIMIT 2`:         `["m2"] ["m3"]`,
		meters + `ORDER BY m.level SKIP $one LIMIT 2`:                `["m1"] ["m3"]`,
		meters + `ORDER BY m.level SKIP 3 LIMIT 9223372036854775807`: `["spare"]`,
		meters + `ORDER BY m.level LIMIT 0`:                          ``,

		`UNWIND [1, 'a', null, true, [0], 0.5] AS x RETURN x ORDER BY x`:      `[[0]] ["a"] [true] [0.5] [1] [null]`,
		`UNWIND range(1, 5000) AS x RETURN x ORDER BY x % 7 SKIP 2 LIMIT 2`:   `[21] [28]`,
		`UNWIND range(1, 5000) AS x RETURN x ORDER BY x / 2 DESC LIMIT 3`:     `[5000] [4998] [4999]`,
		`UNWIND range(1, 5000) AS x RETURN x ORDER BY x % 2, -x SKIP 4998`:    `[3] [1]`,
		`UNWIND [2, 3, 1] AS x WITH x AS y ORDER BY -x RETURN collect(y * 2)`: `[[6,4,2]]`,
	}.check(t)
}

func TestSkipAndLimit(t *testing.T) {
	const numbers = `UNWIND range(1, 5000) AS x `
	answers{
		numbers + `RETURN x SKIP 1023 LIMIT 3`:                              `[1024] [1025] [1026]`,
		numbers + `RETURN x SKIP 5000`:                                      ``,
		numbers + `WITH x LIMIT 0 RETURN count(*)`:                          `[0]`,
		numbers + `WITH x LIMIT 3 RETURN x ORDER BY x DESC LIMIT 2`:         `[3] [2]`,
		numbers + `WITH x LIMIT 2 UNWIND [x, -x] AS y RETURN y LIMIT 3`:     `[1] [-1] [2]`,
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) RETURN m.entityId LIMIT 2`: `[null] ["m1"]`,
	}.check(t)
}

func TestUnion(t *testing.T) {
	answers{
		`UNWIND [1, 1, 2] AS x RETURN x UNION UNWIND [3, 2.0] AS x RETURN x`: `[1] [2] [3]`,
		`UNWIND [1, 1] AS x RETURN x UNION ALL RETURN 1 AS x`:                `[1] [1] [1]`,
		`RETURN 1 AS a, 2 AS b UNION RETURN 3 AS b, 4 AS a`:                  `[1,2] [4,3]`,
		`UNWIND [1, 2] AS x RETURN x LIMIT 1 UNION ALL RETURN 3 AS x`:        `[1] [3]`,
	}.check(t)
}

func TestAConditionMovesOnlyWhereThatChangesNothing(t *testing.T) {
	answers{
		`MATCH (m:METER) WITH m AS n, m.level AS l WHERE l > 10 AND n.kind = $gas RETURN n.entityId`:               `["m1"] ["m3"]`,
		`MATCH (m:METER) WITH m LIMIT 2 WHERE m.kind = 'gas' RETURN m.entityId`:                                    `["m1"]`,
		`MATCH (m:METER) WITH m SKIP 1 MATCH (m)<--(r) WHERE m.kind = 'water' RETURN r.entityId`:                   `["kitchen"]`,
		`MATCH (m:METER) WITH count(*) AS n WHERE $one = 2 RETURN n`:                                               ``,
		`MATCH (m:METER) WITH m.kind AS k, count(*) AS n WHERE k = 'gas' AND n > 1 RETURN n`:                       `[2]`,
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) WITH r, m WHERE m IS NULL RETURN r.entityId`:                      `["attic"]`,
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) WHERE r.area = 10 RETURN m.entityId`:                              `[null] ["m1"] [null]`,
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) WITH r, m WHERE r.area = 10 RETURN m.entityId`:                    `["m1"]`,
		`MATCH (r:ROOM) UNWIND [(r)-->(m) | m] AS m WITH r, m WHERE 10 / r.area = 1 RETURN m.entityId`:             `["m1"]`,
		`UNWIND [{a: [1]}, 7] AS x UNWIND CASE x WHEN 7 THEN [] ELSE [1] END AS y WITH x WHERE x.a = [1] RETURN x`: `[{"a":[1]}]`,
	}.check(t)
}
