package engine

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/querytest"
	"github.com/armp/armp/internal/testkit/randomquery"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestEveryTierGivesRandomQueriesTheSameRowsNowAndInThePast(t *testing.T) {
	for name, tier := range map[string]model.Tier{"nothing": model.Nothing, "links": model.LinksOnly, "everything": model.Everything} {
		t.Run(name, func(t *testing.T) {
			f, rng := newFixture(t, min(int(tier), 1)<<26, testkit.Tracer{}), rand.New(rand.NewPCG(6, uint64(tier)))
			check := func(tenant string, size, revisions, queries int) {
				changes := append(randomquery.Estate(rng, size), relations.NewPut(reference.Entity("A/a"), []byte(`{}`)))
				history := []reference.Tenant{querytest.Tenant(t, changes)}
				f.writeHere(tenant, changes...)
				if tier == model.LinksOnly {
					f.cache.find(tenant, time.Now()).recordsRetry.at = time.Now().Add(time.Hour)
				}
				f.awaitTier(tenant, tier)

				for range revisions {
					latest, changes := querytest.Next(rng, history[len(history)-1])
					f.writeElsewhere(tenant, changes...)
					earlier := history[rng.IntN(len(history))]
					history = append(history, latest)
					for _, want := range []reference.Tenant{latest, earlier} {
						require.NoError(t, f.Search(t.Context(), model.Moment{Tenant: tenant, Revision: &want.Revision}, func(view model.View) error {
							require.Equal(t, tier, view.Cached())
							querytest.Check(t, rng, want, map[string]model.Reader{"view": view, "memory": querytest.Load(t, want)}, queries)
							return nil
						}))
					}
				}
			}
			check("small", 10, testkit.Size(3, 20), 5)
			check("large", testkit.Size(120, 1200), 1, 4)
		})
	}
}

// site returns a tenant of four levels, in which each container has some parts, and each sensor feeds the next in its room.
func site(parts int) []relations.Change {
	level := []relations.Entity{reference.Entity("SITE/s")}
	changes := []relations.Change{relations.NewPut(level[0], []byte(`{"zone":"UTC"}`))}
	for _, entityType := range []string{"FLOOR", "ROOM", "SENSOR"} {
		var below []relations.Entity
		for _, container := range level {
			for i := range parts {
				part := relations.Entity{Type: entityType, ID: fmt.Sprint(container.ID, i)}
				link := relations.NewLink(container, relations.Contains, part)
				link.Properties = []byte(`{"weight":1}`)
				changes = append(changes, link, relations.NewPut(part, fmt.Appendf(nil, `{"level":%d,"home":%q}`, i, container.ID)))
				if entityType == "SENSOR" && i%2 == 1 {
					changes = append(changes, relations.NewLink(below[len(below)-1], "FEEDS", part))
				}
				below = append(below, part)
			}
		}
		level = below
	}
	return changes
}

func TestQueryReadsPostgresALevelAtATime(t *testing.T) {
	var roundTrips atomic.Int64
	f := newFixture(t, 0, testkit.Tracer{Before: func(testkit.RoundTrip) { roundTrips.Add(1) }})
	f.writeHere("small", site(2)...)
	f.writeHere("large", site(8)...)
	cost := func(tenant, text string) int64 {
		roundTrips.Store(0)
		require.NoError(t, f.Search(t.Context(), model.Moment{Tenant: tenant}, func(view model.View) error {
			rows, err := querytest.Rows(t.Context(), view, randomquery.Query{Text: text}, nil)
			require.NotEmpty(t, rows, "%s: %v", text, err)
			return err
		}), text)
		return roundTrips.Load()
	}

	for _, text := range []string{
		`MATCH (n) RETURN n`,
		`MATCH (f:FLOOR)-[r]->(:ROOM)-->(s {level: 1}) RETURN f.level, r, s`,
		`MATCH (:SITE)-[:CONTAINS*]->(s:SENSOR) RETURN count(DISTINCT s)`,
		`MATCH p = (:FLOOR)-[:CONTAINS* {weight: 1}]->(s) RETURN p`,
		`MATCH p = (:ROOM)-[:CONTAINS*]->(s) WHERE all(n IN nodes(p) WHERE n.level < 9) RETURN [r IN relationships(p) | r.weight]`,
		`MATCH (s:SENSOR)<-[:CONTAINS*]-(f:FLOOR) RETURN f.level, count(*)`,
		`MATCH (s:SENSOR) RETURN inherited(s, 'zone')`,
		`MATCH (s:SENSOR) OPTIONAL MATCH (s)-[:FEEDS]->(next) RETURN labels(next), properties(next)`,
		`MATCH (s:SENSOR) WHERE NOT (s)-[:FEEDS]->(:SENSOR) RETURN s.level`,
		`MATCH (r:ROOM) WHERE EXISTS { (r)<-[*]-({zone: 'UTC'}) } RETURN COUNT { (r)-->(s) WHERE s.level > 0 }`,
		`MATCH (r:ROOM) RETURN [(r)-->(s) | [(s)-->(next) | next.level]]`,
		`MATCH (r:ROOM) RETURN COUNT { MATCH (r)-->(s) WITH s ORDER BY s.level LIMIT 1 MATCH (s)-->(next) RETURN DISTINCT next.level }`,
		`MATCH (:ROOM)-->(s) WITH collect(s) AS sensors RETURN reduce(sum = 0, s IN sensors | sum + s.level + COUNT { (s)-->() })`,
		`MATCH p = (:FLOOR)-[*]->() RETURN reduce(sum = 0, r IN relationships(p) | sum + r.weight)`,
		`MATCH (:ROOM)-->(s) WITH collect(s) AS sensors RETURN any(s IN sensors WHERE s.level < 0), [s IN sensors | inherited(s, 'zone')]`,
		`MATCH (s:SENSOR), (r:ROOM) WHERE r.entityId = s.home RETURN r.level`,
		`MATCH (s:SENSOR) MATCH (r:ROOM {entityId: s.home}) RETURN r.level`,
		`MATCH (r:ROOM), (site:SITE) MATCH p = shortestPath((r)-[:CONTAINS*]-(site)) RETURN length(p)`,
		`MATCH p = allShortestPaths((:FLOOR)-[*]->(:SENSOR)) RETURN p`,
		`MATCH (s:SENSOR) RETURN CASE WHEN s.level > 0 THEN inherited(s, 'zone') ELSE keys(s) END ORDER BY s.home DESC LIMIT 100`,
	} {
		// The large tenant has 585 entities and the small one 15, so a level or two may take a second batch.
		assert.LessOrEqual(t, cost("large", text), cost("small", text)+2, text)
	}
}
