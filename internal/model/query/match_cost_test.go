package query_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// linked returns a tenant that has the links which a function names, as [reference.Links] reads them.
func linked(fill func(link func(format string, args ...any))) *memory.Tenant {
	commit := model.Commit{Version: model.Version{Revision: 1}}
	fill(func(format string, args ...any) {
		commit.Linked = append(commit.Linked, model.LinkChange{Link: reference.Links(fmt.Sprintf(format, args...))[0].Link()})
	})
	return tenantFrom(commit)
}

// stackedDiamonds has 2^25 paths from N/0 to N/25, and none to N/apart.
func stackedDiamonds() *memory.Tenant {
	return linked(func(link func(string, ...any)) {
		link("N/apart FEEDS N/aside")
		for i := range 25 {
			for _, side := range []string{"LEFT", "RIGHT"} {
				link("N/%d FEEDS %s/%[1]d-", i, side)
				link("%[2]s/%[1]d- FEEDS N/%[3]d", i, side, i+1)
			}
		}
	})
}

// loopedGrid is 20 by 20, and wraps round at its edges.
func loopedGrid() *memory.Tenant {
	return linked(func(link func(string, ...any)) {
		for i := range 400 {
			link("N/%d FEEDS N/%d", i, (i+20)%400)
			link("N/%d FEEDS N/%d", i, i/20*20+(i+1)%20)
		}
	})
}

// checkWithin asks each query with 16 MiB, and with time for a number of the meter's pauses.
func (a answers) checkWithin(t *testing.T, tenant *memory.Tenant, pauses int) {
	t.Helper()
	for text, want := range a {
		got, err := ask(t, tenant, text, within(16<<20, pauses))
		if assert.NoError(t, err, text) {
			assert.Equal(t, want, got, text)
		}
	}
}

const (
	fromZero = `MATCH (a {entityId: '0'})`
	twoEnds  = `MATCH (a {entityId: '0'}), (b {entityId: '25'}) `
)

func TestExponentiallyManyPathsAreNotWalked(t *testing.T) {
	answers{
		fromZero + `-[:FEEDS*]->(n) RETURN count(DISTINCT n)`:                                            "[75]",
		fromZero + `-[:FEEDS*]-(n) RETURN count(DISTINCT n)`:                                             "[76]",
		fromZero + `-[:FEEDS*49..]->(n) RETURN DISTINCT n.entityId`:                                      `["24-"] ["25"]`,
		fromZero + `-[:FEEDS]->()-[:FEEDS*]->(n) RETURN count(DISTINCT n)`:                               "[73]",
		fromZero + `-[:FEEDS*]->(n) RETURN max(n.entityId)`:                                              `["9-"]`,
		fromZero + `-[:FEEDS*]->(n) RETURN 1 LIMIT 1`:                                                    "[1]",
		`MATCH p = ({entityId: '25'})-[*]-({entityId: 'apart'}) RETURN p`:                                "",
		twoEnds + `RETURN EXISTS { (a)-[*]->(b) }, EXISTS { (b)-[*]->(a) }`:                              "[true,false]",
		twoEnds + `MATCH p = shortestPath((a)-[*]-(b)) RETURN length(p)`:                                 "[50]",
		twoEnds + `MATCH p = allShortestPaths((a)-[*]->(b)) RETURN length(p) LIMIT 1`:                    "[50]",
		twoEnds + `MATCH p = (a)-[*]->(b) WHERE none(n IN nodes(p) WHERE n:LEFT) RETURN 1`:               "[1]",
		`MATCH (x {entityId: '20'}), p = (:N)-[*]->(n) WHERE NOT x IN nodes(p) RETURN count(DISTINCT n)`: "[72]",
	}.checkWithin(t, stackedDiamonds(), 50)
	answers{
		fromZero + `-[*]->(n) RETURN count(DISTINCT n)`:                    "[400]",
		fromZero + `-[*]-(n) RETURN count(DISTINCT n)`:                     "[400]",
		fromZero + `-[*2..]-(n) RETURN count(DISTINCT n)`:                  "[400]",
		fromZero + `-[*12..]-(n) RETURN count(DISTINCT n)`:                 "[400]",
		`MATCH ()-[*]->(n) RETURN count(DISTINCT n)`:                       "[400]",
		`MATCH p = shortestPath(({entityId: '0'})-[*]-()) RETURN count(p)`: "[400]",
	}.checkWithin(t, loopedGrid(), 10)
}

func TestPathsAreNotWalkedForACountThatIsOnlyComparedWithZero(t *testing.T) {
	answers{
		twoEnds + `RETURN COUNT { (a)-[*]->(b) } > 0, COUNT { (b)-[*]->(a) } >= 1, 0 = COUNT { (a)-[*]->() }`:  "[true,false,false]",
		twoEnds + `MATCH (a)-[*]->(b) RETURN count(*) > 0`:                                                     "[true]",
		twoEnds + `MATCH (b)-[*]->(a) RETURN count(a) < 1`:                                                     "[true]",
		fromZero + `RETURN COUNT { (a)-[*4]->() } = 4, COUNT { (a)-[*4]->() } > 1, 1 < COUNT { (a)-[*4]->() }`: "[true,true,true]",
		fromZero + `-[*4]->(n) RETURN count(*) > 0, count(*)`:                                                  "[true,4]",
		fromZero + `-[*4]->(n) WITH count(*) AS paths WHERE paths > 0 RETURN paths`:                            "[4]",
		fromZero + `-[*4]->(n) RETURN count(*) > 1`:                                                            "[true]",
	}.checkWithin(t, stackedDiamonds(), 50)
}

func TestPathsAreNotWalkedForAListThatIsOnlySearched(t *testing.T) {
	answers{
		twoEnds + `RETURN b IN [(a)-[*]->(n) | n], a IN [(a)-[*]->(n) | n], size([(a)-[*]->(b) | 1]) > 0`: "[true,false,true]",
		fromZero + `RETURN size([(a)-[*4]->(n) | n]) = 4`:                                                 "[true]",
	}.checkWithin(t, stackedDiamonds(), 50)
}

func TestPathsAreNotWalkedIfTheyAreOnlyTestedForNull(t *testing.T) {
	const avoiding = `MATCH (a {entityId: '0'}), (b {entityId: '20'}), (n:N) OPTIONAL MATCH p = (a)-[*]->(n) WHERE NOT b IN nodes(p) `
	answers{
		avoiding + `WITH n, p WHERE p IS NULL RETURN count(DISTINCT n)`:                                                   "[9]",
		twoEnds + `OPTIONAL MATCH p = (a)-[*]->(b) RETURN DISTINCT p IS NOT NULL`:                                         "[true]",
		twoEnds + `MATCH p = (a)-[*]->(b) RETURN count(p) > 0`:                                                            "[true]",
		fromZero + `MATCH p = (a)-[*4]->() RETURN count(p), count(DISTINCT p)`:                                            "[4,4]",
		fromZero + `MATCH p = (a)-[*4]->() WITH DISTINCT p RETURN count(p)`:                                               "[4]",
		fromZero + `MATCH p = (a)-[*4]->() WITH p, count(*) AS n RETURN count(p)`:                                         "[4]",
		fromZero + `MATCH p = (a)-[*4]->() WITH p AS q WITH q RETURN DISTINCT length(q)`:                                  "[4]",
		fromZero + `MATCH p = (a)-[*4]->() WITH p WHERE EXISTS { UNWIND relationships(p) AS r RETURN r } RETURN count(p)`: "[4]",
		fromZero + `MATCH p = (a)-[*..4]->() WHERE length(p) = 3 RETURN count(p)`:                                         "[4]",
	}.checkWithin(t, stackedDiamonds(), 50)
}

func TestPathsAreNotWalkedForASingleHopThatCouldTakeTheirRelations(t *testing.T) {
	answers{
		fromZero + `-[:FEEDS*]->()-[:FEEDS]->(n) RETURN count(DISTINCT n)`: "[73]",
		// Only a diamond's lower corner has a second source.
		fromZero + `-[:FEEDS*]->(n)<-[:FEEDS]-() RETURN count(DISTINCT n)`:    "[25]",
		fromZero + `-[*]->(n:LEFT), (n)-->(next) RETURN count(DISTINCT next)`: "[25]",
	}.checkWithin(t, stackedDiamonds(), 50)
	answers{fromZero + `-[*]->()-->(n) RETURN count(DISTINCT n)`: "[400]"}.checkWithin(t, loopedGrid(), 500)
}

func TestPathsAreNotWalkedForChainsInLineThatLeadToNoLoop(t *testing.T) {
	answers{
		fromZero + `-[:FEEDS*]->(:LEFT)-[:FEEDS*]->(n) RETURN count(DISTINCT n)`:             "[73]",
		twoEnds + `MATCH (a)-[:FEEDS*]->(n)-[*]->(b) RETURN count(DISTINCT n)`:               "[74]",
		twoEnds + `MATCH (a)-[*]->(b)-[*0..]->(n) RETURN count(DISTINCT n)`:                  "[1]",
		`MATCH (s)-[*]->({entityId: '24'})-[*]->(n) RETURN count(DISTINCT [s, n])`:           "[216]",
		fromZero + `-[*]->(:LEFT)-[*]->({entityId: '3-'})-[*]->(n) RETURN count(DISTINCT n)`: "[64]",
	}.checkWithin(t, stackedDiamonds(), 50)

	// The ring has the only way to 3, which the second chain cannot take again. Either start leads to it.
	ring := linked(func(link func(string, ...any)) {
		for _, pair := range [][2]int{{0, 2}, {1, 2}, {2, 3}, {3, 4}, {4, 2}} {
			link("N/%d FEEDS N/%d", pair[0], pair[1])
		}
	})
	answers{
		`MATCH (a)-[*]->(m)-[*]->(n) WHERE a.entityId IN ['0', '1'] AND m.entityId + '' = '3' RETURN DISTINCT a.entityId + n.entityId AS s ORDER BY s`: `["02"] ["04"] ["12"] ["14"]`,
	}.checkWithin(t, ring, 50)
}

func TestEndlessMatchingIsStoppedByItsTime(t *testing.T) {
	grid := loopedGrid()
	for _, text := range []string{
		fromZero + `-[*]-(n) RETURN count(n)`,
		fromZero + `-[*900]-(n) RETURN count(n)`,
		fromZero + `-[*900..]-(n) RETURN count(DISTINCT n)`,
		twoEnds + `MATCH p = shortestPath((a)-[*]-(b)) WHERE length(p) < 0 RETURN p`,
		`MATCH (a), (b), (c), (d) RETURN count(*)`,
		`MATCH ()` + strings.Repeat(`--()`, 30) + ` RETURN count(*)`,
	} {
		_, err := ask(t, grid, text, within(plenty, 200))
		assert.ErrorIs(t, err, errNoTime, text)
	}
}

func TestAChainOfTenThousandIsWalkedInLittleMemory(t *testing.T) {
	chain := linked(func(link func(string, ...any)) {
		for i := range 10_000 {
			link("N/%d FEEDS N/%d", i, i+1)
		}
	})
	answers{
		fromZero + `-[*]->(n) RETURN count(n)`:                                                 "[10000]",
		fromZero + `-[*]-(n) RETURN count(n)`:                                                  "[10000]",
		fromZero + `-[*]-(n) RETURN count(DISTINCT n)`:                                         "[10000]",
		`MATCH ()-[*]->(n) RETURN count(DISTINCT n)`:                                           "[10000]",
		`MATCH p = ({entityId: '0'})-[*]->({entityId: '10000'}) RETURN length(p)`:              "[10000]",
		`MATCH p = shortestPath(({entityId: '0'})-[*]-({entityId: '10000'})) RETURN length(p)`: "[10000]",
	}.checkWithin(t, chain, 100)
	answers{`MATCH p = ({entityId: '0'})-[*9700..]->() RETURN min(length(p))`: "[9700]"}.checkWithin(t, chain, plenty)
}

func TestAWalkThatALimitStopsGivesItsMemoryBack(t *testing.T) {
	// The memory of all these walks together would be past the budget.
	const stopped = `COUNT { OPTIONAL MATCH (a)-[*]-(n) RETURN n LIMIT 1 }`
	answers{fromZero + ` RETURN ` + strings.Repeat(stopped+` + `, 150) + `0`: "[150]"}.checkWithin(t, loopedGrid(), plenty)
}

// tripCounter counts the calls that would each be a round trip to Postgres.
type tripCounter struct {
	model.Reader
	trips int
}

func (c *tripCounter) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	c.trips++
	return c.Reader.Neighbors(ctx, buf, spans, limit)
}

func (c *tripCounter) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	c.trips++
	return c.Reader.Describe(ctx, lookup, visit)
}

func (c *tripCounter) Properties(ctx context.Context, links []relations.Link, visit func(int, []byte)) error {
	c.trips++
	return c.Reader.Properties(ctx, links, visit)
}

func TestWalksFromManyRowsReadALevelAtATime(t *testing.T) {
	trips := func(floors int, text string) int {
		counter := &tripCounter{Reader: linked(func(link func(string, ...any)) {
			for i := range floors {
				link("SITE/s > FLOOR/f%d", i)
				link("FLOOR/f%d > ROOM/r%[1]d", i)
				link("ROOM/r%d > METER/m%[1]d", i)
			}
		})}
		rows, err := ask(t, counter, text, usual)
		require.NoError(t, err, text)
		require.NotEmpty(t, rows, text)
		return counter.trips
	}
	for _, text := range []string{
		`MATCH (:SITE)-[*]->(n) RETURN n`,
		`MATCH (f:FLOOR)-[*]->(n) RETURN DISTINCT f, n`,
		`MATCH (f:FLOOR)-[*2..]-(n) RETURN DISTINCT f, n`,
		`MATCH ({entityId: 's'})-[*]->()-->(n) RETURN DISTINCT n`,
		`MATCH (f:FLOOR)-[*]->()-[*]->(n) RETURN DISTINCT f, n`,
		`MATCH (m:METER) WHERE ({entityId: 's'})-[:CONTAINS*]->(m) RETURN m`,
		`MATCH (f:FLOOR) OPTIONAL MATCH (f)-[*]->(m:METER) RETURN m`,
		`MATCH p = (f:FLOOR)-[*]->() WHERE all(n IN nodes(p) WHERE n.off IS NULL) RETURN 1`,
		`MATCH (f:FLOOR)-[l*]->() WHERE all(r IN l WHERE coalesce(r.by, '') <> f.entityId) RETURN 1`,
		`MATCH p = shortestPath((:METER)-[*]-({entityId: 'm0'})) RETURN p`,
		`MATCH (m:METER) MATCH p = shortestPath((m)-[*]-({entityId: 's'})) WHERE any(n IN nodes(p) WHERE n.off IS NULL) RETURN 1`,
	} {
		assert.LessOrEqual(t, trips(25, text), trips(3, text)+1, text)
	}
}

func TestAPlanStartsFromTheFewestNodes(t *testing.T) {
	for text, want := range map[string]string{
		`MATCH (r:ROOM)<-[:CONTAINS*]-(:BUILDING {entityId: 'hq'}) WHERE r.area > 9 RETURN r`: `
Look up node2 among the entities labelled BUILDING where node2.entityId = 'hq'
Follow CONTAINS down from node2 to r, in 1 or more steps, along every path
Keep the rows where r:ROOM and r.area > 9`,

		`MATCH (f:FLOOR)-[:CONTAINS*]->(r), (m)-[:IS_CONTAINED_BY]->(r) WHERE m.level < 9 RETURN DISTINCT f`: `
Find m among all entities where m.level < 9
Follow CONTAINS up from m to r
Follow CONTAINS up from r to f, in 1 or more steps, breadth first to each end once
Keep the rows where f:FLOOR`,

		`MATCH (y {entityId: $y})-[:CONTAINS*]->(x {entityId: $x}) RETURN DISTINCT true`: `
Look up x among all entities where x.entityId = $x
Look up y among all entities where y.entityId = $y
Check for a path by CONTAINS up from x to y, in 1 or more steps, breadth first`,

		`MATCH (a:METER), (b:ROOM|FLOOR) WHERE a.place = b.name RETURN a`: `
Find a among the entities labelled METER
Find b among the entities labelled ROOM or FLOOR
  joined to each row by b.name = a.place`,

		`MATCH (b) WHERE id(b) = $name MATCH p = (s:SUPPLY)-[*]->(n) WHERE NOT b IN nodes(p) RETURN DISTINCT n`: `
Look up b among all entities where id(b) = $name
Find s among the entities labelled SUPPLY
Keep the rows where s <> b
Follow any relation down from s to n, in 1 or more steps, breadth first to each end once
  only through entities (each) where each <> b`,

		`MATCH (m:METER) RETURN m ORDER BY m.level DESC LIMIT 3`: `
Find m among the entities labelled METER
  needing only the 3 highest by m.level`,

		`OPTIONAL MATCH p = (a:PUMP)-[:FEEDS]-(b)-[*..3 {on: true}]->(c) RETURN p`: `
For each row, match this, or else go on with nulls:
  Find a among the entities labelled PUMP
  Follow FEEDS either way from a to b
  Follow any relation down from b to c, in 1 to 3 steps, along every path
    without the relations that this MATCH has taken already
    only by relations (each) where each.on = true
  Make the path p`,

		`MATCH p = shortestPath((a {name: 'A'})-[*]-(b {name: 'B'})) WHERE length(p) > 2 RETURN p`: `
Find a among all entities where a.name = 'A'
Find b among all entities where b.name = 'B'
Search for a shortest path by any relation either way from a to b, in 1 or more steps
  trying longer paths until length(p) > 2`,
	} {
		lines := strings.Split(want, "\n")[1:]
		got := compile(t, text).Explain(vocab.Vocabulary{})
		assert.Equal(t, lines, got[:min(len(got), len(lines))], text)
	}
}
