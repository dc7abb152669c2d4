package query_test

import (
	"encoding/json"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// wiring has two ways from the supply s to the panel p, and a loop from there through x and y. The relations by the breaker a are thick.
var wiring = sync.OnceValue(func() *memory.Tenant {
	changes := reference.Links(
		"SUPPLY/s FEEDS BREAKER/a", "BREAKER/a FEEDS PANEL/p",
		"SUPPLY/s FEEDS BREAKER/b", "BREAKER/b FEEDS BREAKER/c", "BREAKER/c FEEDS PANEL/p",
		"PANEL/p FEEDS LOAD/x", "LOAD/x FEEDS LOAD/y", "LOAD/y FEEDS PANEL/p",
		"BREAKER/a FEEDS LOAD/z", "PANEL/p MONITORS LOAD/x",
	)
	changes[0].Properties, changes[1].Properties = json.RawMessage(`{"thick":true}`), json.RawMessage(`{"thick":true}`)
	return tenantOf(changes)
})

// matches is queries, each with its rows. In a query, n# stands for n's ID, and #p for the IDs along the path p. A row is its values run together, with - for null.
type matches map[string]string

// check asks each query of memory as it is, and also as if it were any reader.
func (m matches) check(t *testing.T, tenant *memory.Tenant) {
	t.Helper()
	shorthand := strings.NewReplacer("#p", "[n IN nodes(p) | n.entityId]", "#", ".entityId")
	plain := strings.NewReplacer("[", "", "]", "", `"`, "", ",", "", "null", "-")
	for text, want := range m {
		for _, reader := range []model.Reader{tenant, struct{ model.Reader }{tenant}} {
			got, err := ask(t, reader, shorthand.Replace(text), usual)
			if assert.NoError(t, err, text) {
				assert.Equal(t, want, plain.Replace(got), text)
			}
		}
	}
}

func TestANodeIsFoundByItsConditions(t *testing.T) {
	matches{
		`MATCH (n:Floor) RETURN n#`:                                                 "ground top",
		`MATCH (n:ROOM|FLOOR|ROOM) RETURN n#`:                                       "attic hall kitchen ground top",
		`MATCH (n:ROOM|FLOOR) WHERE n:FLOOR|METER RETURN n#`:                        "ground top",
		`MATCH (n:ROOM:FLOOR) RETURN n#`:                                            "",
		`MATCH (n {entityId: 'hall'}) RETURN n.area`:                                "10",
		`MATCH (n {kind: $gas, level: 30.0}) RETURN n#`:                             "m1 m3",
		`MATCH (n) WHERE 'ROOM/hall' = id(n) RETURN n#`:                             "hall",
		`MATCH (n) WHERE id(n) IN ['FLOOR/hall', 'FLOOR/top', 'm1', 1] RETURN n#`:   "top",
		`MATCH (n:FLOOR) WHERE id(n) <> 'ROOM/top' RETURN n#`:                       "ground top",
		`MATCH (n {kind: null}) RETURN n#`:                                          "",
		`MATCH (n) WHERE 10 < n.area RETURN n#`:                                     "kitchen",
		`MATCH (n) WHERE 10 >= n.area RETURN n#`:                                    "attic hall",
		`MATCH (n) WHERE n# IN $ids RETURN n#`:                                      "m1 m3",
		`MATCH (n) WHERE n.kind IN null RETURN n#`:                                  "",
		`MATCH (n) WHERE 'gases' STARTS WITH n.kind RETURN n#`:                      "m1 m3",
		`MATCH (n) WHERE n.area <> 0 AND 100 / n.area > 5 RETURN n#`:                "hall",
		`MATCH (n:METER) WHERE n.level IS NULL RETURN n#`:                           "spare",
		`MATCH (n:METER) RETURN n# ORDER BY n.level, n# DESC LIMIT 2`:               "m2 m3",
		`MATCH (n:METER) WHERE n.level + 0 > 10 RETURN n# ORDER BY n.level LIMIT 1`: "m1",
	}.check(t, house())
}

func TestPatternsAreJoined(t *testing.T) {
	matches{
		`MATCH (a:FLOOR), (b:FLOOR) RETURN a#, b#`:                                                    "groundground groundtop topground toptop",
		`MATCH (a:METER), (b:METER) WHERE a.level = b.level RETURN a#, b#`:                            "m1m1 m1m3 m2m2 m3m1 m3m3",
		`MATCH (a:METER), (b:METER) WHERE [a.level] = [b.level] RETURN count(*)`:                      "5",
		`MATCH (r:ROOM), (m:METER) WHERE m.level / 3.0 = r.area RETURN m#, r#`:                        "m1hall m3hall",
		`UNWIND ['m3', null, 7, 'm1', 'm3'] AS id MATCH (m {entityId: id}) RETURN m#`:                 "m3 m1 m3",
		`UNWIND [[30, 10, 30], null, []] AS l MATCH (m) WHERE m.level IN l RETURN m#`:                 "m1 m2 m3",
		`MATCH (f:FLOOR) WITH collect(f) AS l MATCH (n) WHERE n IN l RETURN n#`:                       "ground top",
		`UNWIND ['ROOM/top', 'METER/m2', 'FLOOR/top'] AS name MATCH (n) WHERE id(n) = name RETURN n#`: "m2 top",
		`UNWIND [10, 30] AS l MATCH (m {entityId: 'm1', level: l}) RETURN l`:                          "30",
		`UNWIND range(1, 9000) AS i MATCH (m:METER {level: i % 1000}) RETURN count(*)`:                "27",
		`MATCH (a:METER {level: b.area}), (b:ROOM) RETURN a#, b#`:                                     "m2hall",
		`MATCH (r:ROOM) RETURN COUNT { MATCH (m:METER) WHERE m.level > r.area } AS more`:              "3 2 2",
	}.check(t, house())
}

func TestARelationIsFollowed(t *testing.T) {
	matches{
		`MATCH (a)-[:CONTAINS]->(b:METER) RETURN a#, b#`:                                             "hallm1 kitchenm2 kitchenm3",
		`MATCH (a:ROOM)-[r:IS_CONTAINED_BY]->(b) RETURN type(r), startNode(r)#, a#`:                  "CONTAINStopattic CONTAINSgroundhall CONTAINSgroundkitchen",
		`MATCH ({entityId: 'hall'})-[:CONTAINS|IS_CONTAINED_BY|CONTAINS]-(b) RETURN b#`:              "m1 ground",
		`MATCH ({entityId: 'hall'})-[:INVERSE_OF_]-(b) RETURN b#`:                                    "",
		`MATCH ({entityId: 'hall'})-[:INVERSE_OF_*0..]-(b) RETURN b#`:                                "hall",
		`MATCH (a)-[{wall: 'north'}]->(b) RETURN a#, b#`:                                             "hallm1",
		`MATCH (a:METER)<--()-->(b) RETURN a#, b#`:                                                   "m2m3 m3m2",
		`MATCH (a:METER)<-[:CONTAINS]-(r), (r)-[:CONTAINS]->(b) RETURN a#, b#`:                       "m2m3 m3m2",
		`MATCH (f)-[:CONTAINS*]->(a:METER), (f)-[:CONTAINS]->(r:ROOM) RETURN a#, r# ORDER BY r#, a#`: "m2hall m3hall m1kitchen",
		`MATCH (a:METER)<--(r) MATCH (r)-->(b) RETURN count(*)`:                                      "5",
		`MATCH p = (:METER {level: 10})<--()<--() RETURN #p`:                                         "m2kitchenground",
		`MATCH p = ()-->()-->(:METER {level: 10}) RETURN #p`:                                         "groundkitchenm2",
		`MATCH p = (:FLOOR) RETURN #p`:                                                               "ground top",
	}.check(t, house())
	matches{
		`MATCH (a:PANEL), (b:LOAD) MATCH (a)-[r]-(b) RETURN b#, type(r) ORDER BY b#, type(r)`: "xFEEDS xMONITORS yFEEDS",
		`MATCH (a)-[:FEEDS]->(b), (a)-[r]->(b) RETURN a#, type(r), b#`:                        "pMONITORSx",
		`MATCH (a)-->(a) RETURN a#`: "",
	}.check(t, wiring())
}

func TestOptionalMatchKeepsEveryRowInOrder(t *testing.T) {
	matches{
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) RETURN r#, m#`:                                      "attic- hallm1 kitchenm2 kitchenm3",
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) WHERE r.area = 10 RETURN r#, m#`:                    "attic- hallm1 kitchen-",
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) MATCH (m) RETURN m#`:                                "m1 m2 m3",
		`MATCH (r:ROOM) OPTIONAL MATCH (r)-->(m) OPTIONAL MATCH p = (m)<-[*2]-() RETURN #p`:          "- m1hallground m2kitchenground m3kitchenground",
		`OPTIONAL MATCH (n:NOTHING) RETURN n`:                                                        "-",
		`UNWIND range(1, 3000) AS i OPTIONAL MATCH (m {level: i}) RETURN count(*), ' ', count(m)`:    "3001 3",
		`MATCH (f:FLOOR) RETURN COUNT { MATCH (f)-->(r) OPTIONAL MATCH (r)-->(m) RETURN m LIMIT 2 }`: "2 1",
	}.check(t, house())
}

func TestAPathTakesNoRelationTwice(t *testing.T) {
	matches{
		`MATCH p = (:PANEL)-[:FEEDS*]->() RETURN #p`:                                      "px pxy pxyp",
		`MATCH p = (:SUPPLY)-[:FEEDS*]->(:PANEL) RETURN #p ORDER BY length(p)`:            "sap sbcp sapxyp sbcpxyp",
		`MATCH p = (a:PANEL)-[:FEEDS*0..]->(a) RETURN #p ORDER BY length(p)`:              "p pxyp",
		`MATCH p = (:PANEL)-[:FEEDS*2]->()-[:FEEDS*]->() RETURN #p`:                       "pxyp",
		`MATCH p = (:PANEL)-[:FEEDS*3..2]->() RETURN #p`:                                  "",
		`MATCH ()-[r:FEEDS*2]->({entityId: 'z'}) RETURN [x IN r | startNode(x)#]`:         "sa",
		`MATCH (:PANEL)-[:FEEDS*]->(n) RETURN DISTINCT n#`:                                "x y p",
		`MATCH (:PANEL)-[:FEEDS*3..]->(n) RETURN DISTINCT n#`:                             "p",
		`MATCH (:PANEL)-[:FEEDS]->()-[:FEEDS*]->(n) RETURN DISTINCT n#`:                   "y p",
		`MATCH (n) WHERE (n)-[:FEEDS*]-(n) RETURN n#`:                                     "a b c x y p s",
		`MATCH (a:LOAD)-[:FEEDS*]->(b) RETURN a#, count(DISTINCT b)`:                      "x3 y3",
		`UNWIND [1, 2] AS i MATCH (:LOAD)-[:FEEDS*]->(b) RETURN i, count(DISTINCT b)`:     "13 23",
		`UNWIND [0.5, 1.5] AS i MATCH (:LOAD)-[:FEEDS*]->(b) RETURN i, count(DISTINCT b)`: "0.53 1.53",
		`MATCH (a:LOAD) OPTIONAL MATCH (a)-[:FEEDS*]->(b) RETURN DISTINCT b IS NULL, a#`:  "falsex falsey truez",
	}.check(t, wiring())
}

func TestAConditionOnAllOfAPathHoldsOfEachPart(t *testing.T) {
	const cut = `UNWIND ['a', 'b', 's'] AS id MATCH (b {entityId: id}) MATCH p = (:SUPPLY)-[:FEEDS*]->(n) WHERE `
	matches{
		`MATCH (:SUPPLY)-[* {thick: true}]->(n) RETURN n#`:                                             "a p",
		`MATCH (:SUPPLY)-[* {thick: n:PANEL}]->(n) RETURN n#`:                                          "p",
		`MATCH p = (:SUPPLY)-->()-[*]->() WHERE all(r IN relationships(p) WHERE r.thick) RETURN #p`:    "sap",
		`MATCH p = (:SUPPLY)-[*]->() WHERE none(r IN relationships(p) WHERE r.thick) RETURN #p`:        "",
		`MATCH p = (:SUPPLY)-[*]->() WHERE NOT any(n IN nodes(p) WHERE n:PANEL OR n# = 'a') RETURN #p`: "sb sbc",
		`MATCH p = (:SUPPLY)-[*..2]->() WHERE NOT all(n IN nodes(p) WHERE n# <> 'a') RETURN #p`:        "sa saz sap",
		`MATCH p = (:SUPPLY)-[*]->() WHERE all(n IN nodes(p) WHERE length(p) = 1) RETURN #p`:           "sa sb",
		cut + `NOT b IN nodes(p) RETURN id, ':', collect(DISTINCT n#)`:                                 "a:bcpxy b:azpxy",
		cut + `none(x IN nodes(p) WHERE x = b) RETURN count(DISTINCT n)`:                               "7",
	}.check(t, wiring())
}

func TestBoundRelationshipsAreRetraced(t *testing.T) {
	const two = `MATCH (:SUPPLY)-[l*2]->(:PANEL) `
	matches{
		`MATCH ()-[r:MONITORS]->() MATCH (a)-[r]-(b) RETURN a#, b#`:            "px xp",
		`MATCH ()-[r:MONITORS]->() MATCH (a)-[r:FEEDS]-(b) RETURN a#`:          "",
		`MATCH (b)-[r:MONITORS]->() MATCH (a)<-[r]-(b) RETURN a#`:              "x",
		`MATCH ()-[r:MONITORS]->() MATCH (a)-[r]-(a) RETURN a#`:                "",
		`MATCH ()-[r:MONITORS]->() MATCH (a)-[r]->(b)<-[s]-(a) RETURN type(s)`: "FEEDS",
		two + `MATCH p = ()-[l*]->() RETURN #p`:                                "sap",
		two + `MATCH (n:PANEL) MATCH p = ()-[l*]->(n) RETURN #p`:               "sap",
		two + `MATCH p = ()<-[l*]-() RETURN #p`:                                "",
		two + `MATCH p = ()-[l*3..]->() RETURN #p`:                             "",
		two + `WITH [l[0], l[0]] AS k MATCH p = ()-[k*]-() RETURN #p`:          "",
		two + `WITH l[..0] AS k MATCH p = (:LOAD)-[k*0..]->() RETURN #p`:       "x y z",
	}.check(t, wiring())
}

func TestShortestPaths(t *testing.T) {
	const across = `MATCH p = shortestPath(({entityId: 's'})-[r:FEEDS*]->({entityId: 'p'})) `
	matches{
		across + `RETURN #p, size(r)`:                                                             "sap2",
		across + `WHERE length(p) > 3 RETURN #p`:                                                  "sapxyp",
		across + `WHERE any(n IN nodes(p) WHERE n# = 'c') RETURN #p`:                              "sbcp",
		across + `WHERE all(x IN r WHERE x.thick IS NULL) RETURN #p`:                              "sbcp",
		across + `WHERE length(p) > 9 RETURN #p`:                                                  "",
		across + `WITH p WHERE length(p) > 2 RETURN #p`:                                           "",
		across + `, (:SUPPLY)-->(b) WHERE b IN nodes(p) RETURN b#, #p`:                            "asap bsbcp",
		`MATCH p = shortestPath((:SUPPLY)-[:FEEDS*]->(:LOAD)) RETURN #p`:                          "saz sapx sapxy",
		`MATCH p = shortestPath((:LOAD)<-[:FEEDS*..3]-(:SUPPLY)) RETURN #p`:                       "zas xpas",
		`MATCH p = shortestPath((:SUPPLY)-[*3..]->(:PANEL)) RETURN #p`:                            "sbcp",
		`MATCH p = shortestPath((a:PANEL)-[:FEEDS*]->(a)) RETURN #p`:                              "pxyp",
		`MATCH p = shortestPath((a:PANEL)-[*0..]-(a)) RETURN #p`:                                  "p",
		`MATCH shortestPath((:PANEL)-[r]->(:LOAD)) RETURN type(r)`:                                "FEEDS",
		`MATCH allShortestPaths((:SUPPLY)-[r*]->({entityId: 'x'})) RETURN type(last(r))`:          "FEEDS MONITORS",
		`MATCH (n:BREAKER) OPTIONAL MATCH p = shortestPath((n)-[*]->({entityId: 'z'})) RETURN #p`: "az - -",
	}.check(t, wiring())
}

func TestAValueThatDoesNotFitAPatternIsAFaultOfTheQuery(t *testing.T) {
	for text, want := range map[string]string{
		`WITH $one AS n MATCH (n) RETURN n`:                   "the pattern needs a node here, but n has an integer",
		`WITH $gas AS n MATCH (n)-[*]->() RETURN n`:           "the pattern needs a node here, but n has a string",
		`WITH $one AS r MATCH ()-[r]->() RETURN r`:            "the pattern needs a relationship here, but r has an integer",
		`WITH $ids AS r MATCH ()-[r*]->() RETURN r`:           "the pattern needs a list of relationships here, but r has a string",
		`MATCH (n) WHERE n.kind IN $gas RETURN n`:             "IN needs a list",
		`WITH $gas AS l MATCH (n) WHERE n.kind IN l RETURN n`: "IN needs a list",
	} {
		_, err := ask(t, house(), text, usual)
		require.ErrorIs(t, err, relations.ErrInvalidQuery, text)
		assert.ErrorContains(t, err, want, text)
	}
}
