package query_test

import "testing"

func TestAnExpressionIsEvaluatedForEachRow(t *testing.T) {
	answers{
		`UNWIND [1, 2.5, null] AS x RETURN -x, x * 2 + $one, x IS NULL`:                    `[-1,3,false] [-2.5,6.0,false] [null,null,true]`,
		`UNWIND [1, 2] AS x RETURN [x, [x]], {b: x, a: 0, b: -x}`:                          `[[1,[1]],{"a":0,"b":-1}] [[2,[2]],{"a":0,"b":-2}]`,
		`UNWIND [1, -1, null] AS i WITH [5, 6, 7] AS l, i RETURN l[i], l[i..], l[..i]`:     `[6,[6,7],[5]] [7,[7],[5,6]] [null,null,null]`,
		`UNWIND ['ab', 'abc', null] AS s RETURN s =~ 'a.', toUpper(s)`:                     `[true,"AB"] [false,"ABC"] [null,null]`,
		`MATCH (m {entityId: 'spare'}) RETURN m.maker.name, m['kind'], m.level`:            `["Acme","water",null]`,
		`MATCH (m {entityId: 'm1'}) RETURN inherited(m, 'zone'), date() + duration('P1D')`: `["warm","2024-03-02"]`,
	}.check(t)
}

func TestLogicHasThreeValues(t *testing.T) {
	const pairs = `UNWIND [true, false, null] AS a RETURN `
	answers{
		pairs + `[b IN [true, false, null] | a AND b]`: `[[true,false,null]] [[false,false,false]] [[null,false,null]]`,
		pairs + `[b IN [true, false, null] | a OR b]`:  `[[true,true,true]] [[true,false,null]] [[true,null,null]]`,
		pairs + `[b IN [true, false, null] | a XOR b]`: `[[false,true,null]] [[true,false,null]] [[null,null,null]]`,
	}.check(t)
}

func TestAnOperandThatNoRowNeedsIsNotEvaluated(t *testing.T) {
	const each = `UNWIND [2, 0, 5] AS x `
	answers{
		each + `RETURN x <> 0 AND 10 / x = 5`:                                     `[true] [false] [false]`,
		each + `RETURN x = 0 OR 10 / x = 5`:                                       `[true] [true] [false]`,
		each + `WITH x WHERE x <> 0 AND 10 / x = 2 RETURN x`:                      `[5]`,
		each + `RETURN CASE WHEN x = 0 THEN -1 WHEN 10 / x = 5 THEN x END`:        `[2] [-1] [null]`,
		each + `RETURN CASE x WHEN 0 THEN 0 WHEN 5.0 THEN 'five' ELSE 10 / x END`: `[5] [0] ["five"]`,
		each + `RETURN coalesce(CASE x WHEN 0 THEN 0 END, 10 / x)`:                `[5] [0] [2]`,
		each + `RETURN CASE WHEN x > 9 THEN 1 / 0 ELSE x END`:                     `[2] [0] [5]`,
		each + `RETURN 10 / x ORDER BY x DESC LIMIT 2`:                            `[2] [5]`,
		`RETURN CASE null WHEN null THEN 1 ELSE 2 END`:                            `[2]`,
	}.check(t)
}

func TestLabelsAreTestedOnNodesAndRelationships(t *testing.T) {
	answers{
		`MATCH (a {entityId: 'hall'})-[r]->(b) UNWIND [a, null, r, b] AS x RETURN x:Room, x:ROOM:METER, x:METER|CONTAINS`: `[true,false,false] [null,null,null] [false,false,true] [false,false,true]`,
	}.check(t)
}

func TestLoopsOverLists(t *testing.T) {
	const lists = `UNWIND [[], [1], null, [1, 2, 3], [0, null], [2, null]] AS l RETURN `
	answers{
		lists + `[x IN l WHERE x > 1 | x * 10]`:    `[[]] [[]] [null] [[20,30]] [[]] [[20]]`,
		lists + `[x IN l]`:                         `[[]] [[1]] [null] [[1,2,3]] [[0,null]] [[2,null]]`,
		lists + `all(x IN l WHERE x > 0)`:          `[true] [true] [null] [true] [false] [null]`,
		lists + `any(x IN l WHERE x > 0)`:          `[false] [true] [null] [true] [null] [true]`,
		lists + `none(x IN l WHERE x > 0)`:         `[true] [false] [null] [false] [null] [false]`,
		lists + `single(x IN l WHERE x > 0)`:       `[false] [true] [null] [false] [null] [null]`,
		lists + `reduce(s = 0, x IN l | s*10 + x)`: `[0] [1] [null] [123] [null] [null]`,

		`RETURN [x IN [1, 2] | [y IN [10, 20] | x + y]]`:                                      `[[[11,21],[12,22]]]`,
		`UNWIND [3000, 2, 1500] AS n RETURN size([x IN range(1, n) WHERE x % 2 = 0])`:         `[1500] [1] [750]`,
		`UNWIND [3000, 2, 1500] AS n RETURN single(x IN range(1, n) WHERE x = 1 OR x = 2999)`: `[false] [true] [true]`,
	}.check(t)
}

// A list that is searched again and again is hashed, which must change no result.
func TestInALongList(t *testing.T) {
	const needles = `UNWIND range(1, 50) AS round UNWIND [3, 3.0, 99, 'a', null, [1], 0.0 / 0.0] AS x WITH round, collect([(x IN l)]) AS found RETURN DISTINCT found`
	answers{
		`WITH range(1, 20) + [0.0 / 0.0] AS l ` + needles: `[[[true],[true],[false],[false],[null],[false],[false]]]`,
		`WITH range(1, 20) + ['a', null] AS l ` + needles: `[[[true],[true],[null],[true],[null],[null],[null]]]`,

		`UNWIND [range(1, 20), range(21, 40)] AS l UNWIND range(1, 30) AS x WITH l, x WHERE x IN l RETURN l[0], count(*)`: `[1,20] [21,10]`,
	}.check(t)
}

func TestSubqueriesAnswerForEachRowByItself(t *testing.T) {
	const rooms = `MATCH (r:ROOM) RETURN `
	answers{
		rooms + `EXISTS { (r)-->() }, COUNT { (r)-->() }, [(r)-->(m) WHERE m.level > 10 | m.entityId]`: `[false,0,[]] [true,1,["m1"]] [true,2,["m3"]]`,

		`MATCH (r:ROOM) WHERE NOT (r)-[:CONTAINS]->(:METER) RETURN r.entityId`:                                     `["attic"]`,
		rooms + `COUNT { MATCH (r)-->(m) RETURN count(*) }`:                                                        `[1] [1] [1]`,
		rooms + `EXISTS { MATCH (r)-->(m) WITH count(*) AS n WHERE n < 2 AND r.area < 20 }`:                        `[true] [true] [false]`,
		rooms + `COUNT { MATCH (r)--(x) RETURN x.entityType, count(*) }`:                                           `[1] [2] [2]`,
		rooms + `COUNT { MATCH (r)--(x) RETURN DISTINCT x.entityType }`:                                            `[1] [2] [2]`,
		rooms + `COUNT { MATCH (r)--(x) RETURN x SKIP 1 LIMIT 1 }`:                                                 `[0] [1] [1]`,
		rooms + `EXISTS { MATCH (r)--(x) RETURN DISTINCT x.entityType SKIP 1 }`:                                    `[false] [true] [true]`,
		rooms + `EXISTS { MATCH (r)-->(m) WITH m ORDER BY m.level LIMIT 1 WHERE m.kind = 'gas' }`:                  `[false] [true] [false]`,
		rooms + `COUNT { MATCH (r)-->(m) RETURN m.kind AS k UNION RETURN 'gas' AS k }`:                             `[1] [1] [2]`,
		rooms + `COUNT { MATCH (r)-->(m) RETURN m.kind AS k UNION ALL RETURN 'gas' AS k }`:                         `[1] [2] [3]`,
		rooms + `EXISTS { MATCH (r)-->(m {kind: 'water'}) RETURN 1 AS k UNION MATCH (r {area: 0}) RETURN 1 AS k }`: `[true] [false] [true]`,
		rooms + `COUNT { MATCH (r)-->(m) WHERE EXISTS { MATCH (o:METER {level: m.level}) WHERE o <> m } }`:         `[0] [1] [1]`,
		rooms + `COUNT { (:METER) }`:                                         `[4] [4] [4]`,
		`MATCH (f:FLOOR) RETURN [r IN [(f)-->(x) | x] | COUNT { (r)-->() }]`: `[[1,2]] [[0]]`,

		`UNWIND [3000, 0, 2] AS n RETURN COUNT { UNWIND range(1, n) AS x WITH x ORDER BY -x LIMIT 1500 WHERE x > n - 1200 }`: `[1200] [0] [2]`,
	}.check(t)
}
