package function

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// countingGraph counts the calls that would go to Postgres.
type countingGraph struct {
	graph.Graph
	calls int
}

func (g *countingGraph) Property(ctx context.Context, nodes []value.Node, key string, out []value.Value) error {
	g.calls++
	return g.Graph.Property(ctx, nodes, key, out)
}

func (g *countingGraph) Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]graph.Edge) error) error {
	g.calls++
	return g.Graph.Expand(ctx, from, forms, visit)
}

// envOf returns an environment on the tenant that one commit makes, and its nodes by name.
func envOf(t *testing.T, commit model.Commit) (*Env, map[string]value.Value) {
	slices.SortFunc(commit.Linked, func(a, b model.LinkChange) int { return a.Link.Compare(b.Link) })
	slices.SortFunc(commit.Records, func(a, b relations.Record) int { return a.Compare(b.Entity) })
	commit.Version.Revision = 1
	editor := memory.NewLoader(nil).Finish(model.Version{}).EditAll()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)

	env, nodes := newEnv(t), map[string]value.Value{}
	env.Graph = graph.Open(editor.Finish(commit.Version), nil)
	require.NoError(t, env.Graph.Scan(t.Context(), graph.Selection{}, func(found []value.Node) error {
		for _, n := range found {
			nodes[env.Graph.Entity(n).String()] = value.OfNode(n)
		}
		return nil
	}))
	return env, nodes
}

func entityOf(name string) relations.Entity {
	entityType, id, _ := strings.Cut(name, "/")
	return relations.Entity{Type: entityType, ID: id}
}

func linkOf(source, relationType, target string) model.LinkChange {
	return model.LinkChange{Link: relations.Link{Source: entityOf(source), Type: relationType, Target: entityOf(target)}}
}

func recordOf(name, assetType, properties string) relations.Record {
	return relations.Record{Entity: entityOf(name), Generation: new(int64(0)), RecordRevision: 1, AssetType: assetType, Properties: []byte(properties)}
}

func campus(t *testing.T) (*Env, map[string]value.Value) {
	contains := linkOf("SITE/s", "CONTAINS", "ROOM/r")
	contains.Properties = []byte(`{"gone":null,"name":"east wing"}`)
	return envOf(t, model.Commit{
		Linked: []model.LinkChange{contains, linkOf("ROOM/r", "CONTAINS", "SENSOR/bare")},
		Records: []relations.Record{
			recordOf("SITE/s", "SITE", `{"":1,"name":"Campus","zone":"CET"}`),
			recordOf("ROOM/r", "OFFICE", `{"entityId":"stored","name":"Hall","zone":null}`),
		},
	})
}

func TestFunctionsOfNodesAndRelationships(t *testing.T) {
	env, nodes := campus(t)
	site, room, bare := nodes["SITE/s"], nodes["ROOM/r"], nodes["SENSOR/bare"]
	link := value.OfRelationship(value.Relationship{Source: site.Node(), Type: "CONTAINS", Target: room.Node()})
	mixed := []value.Value{room, value.Null(), link, values(t, `{"name":"map"}`)[0], bare}
	path := value.Path([]value.Value{room, link, site})

	for _, c := range []struct {
		name   string
		column []value.Value
		want   string
	}{
		{"labels", []value.Value{site, value.Null(), room, bare}, `[["SITE"],null,["ROOM","OFFICE"],["SENSOR"]]`},
		{"keys", mixed, `[["name"],null,["name"],["name"],[]]`},
		{"properties", mixed, `[{"entityId":"stored","name":"Hall"},null,{"name":"east wing"},{"name":"map"},{}]`},
		{"id", mixed[:3], `["ROOM/r",null,"\"SITE/s\" CONTAINS \"ROOM/r\""]`},
		{"type", []value.Value{link}, `["CONTAINS"]`},
		{"length", []value.Value{path, value.Path([]value.Value{room})}, `[1,0]`},
	} {
		out, err := callColumns(env, c.name, len(c.column), c.column)
		checkResult(t, c.name, c.want, value.List(out), err)
	}
	for name, c := range map[string][2]value.Value{
		"startNode":     {link, site},
		"endNode":       {link, room},
		"nodes":         {path, value.List([]value.Value{room, site})},
		"relationships": {path, value.List([]value.Value{link})},
	} {
		got, err := call(env, name, c[0])
		require.NoError(t, err)
		assert.True(t, value.Equivalent(c[1], got), name)
	}

	out := make([]value.Value, len(mixed))
	err := Property(env, mixed, "name", out)
	checkResult(t, ".name", `["Hall",null,"east wing","map",null]`, value.List(out), err)
	err = Property(env, []value.Value{room, site}, "entityId", out[:2])
	checkResult(t, ".entityId", `["r","s"]`, value.List(out[:2]), err)
	checkResult(t, "1.name", "!has no properties", value.Null(), Property(env, []value.Value{room, value.Int(1)}, "name", out[:2]))

	err = Index(env, []value.Value{room, site, link, room, values(t, "[7]")[0]}, values(t, `"name", "zone", "name", null, 0`), out)
	checkResult(t, "[key]", `["Hall","CET","east wing",null,7]`, value.List(out), err)
	checkResult(t, "[0]", "!a node is indexed by a string", value.Null(), Index(env, mixed, integers(1), out[:1]))

	out, err = callColumns(env, "inherited", 6, []value.Value{bare, bare, room, value.Null(), bare, site}, values(t, `"zone", "name", "zone", "zone", null, "none"`))
	checkResult(t, "inherited", `["CET","Hall","CET",null,null,null]`, value.List(out), err)
}

func TestInheritedFindsTheNearestHolderInRandomHierarchies(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 100 {
		const size = 30
		names, containers, holds := make([]string, size), map[string][]string{}, map[string]bool{}
		var commit model.Commit
		for i, id := range rng.Perm(size) {
			names[i] = fmt.Sprintf("%c/%d", 'A'+rng.IntN(2), id)
			for _, above := range rng.Perm(i)[:min(i, rng.IntN(4))] {
				relationType := "FEEDS"
				if rng.IntN(5) > 0 {
					relationType, containers[names[i]] = "CONTAINS", append(containers[names[i]], names[above])
				}
				commit.Linked = append(commit.Linked, linkOf(names[above], relationType, names[i]))
			}
			properties := `{"k":null}`
			if holds[names[i]] = rng.IntN(6) == 0; holds[names[i]] {
				properties = fmt.Sprintf(`{"k":%q}`, names[i])
			}
			commit.Records = append(commit.Records, recordOf(names[i], "", properties))
		}
		env, nodes := envOf(t, commit)
		env.Meter = meterOf(1 << 20)

		rng.Shuffle(size, func(i, j int) { names[i], names[j] = names[j], names[i] })
		for batch := range slices.Chunk(names, 1+rng.IntN(size)) {
			var column, want []value.Value
			for _, name := range batch {
				column, want = append(column, nodes[name]), append(want, nearestHolder(name, containers, holds))
			}
			got, err := callColumns(env, "inherited", len(batch), column, slices.Repeat(values(t, `"k"`), len(batch)))
			require.NoError(t, err)
			require.Equal(t, fmt.Sprint(want), fmt.Sprint(got))
		}
	}
}

func nearestHolder(name string, containers map[string][]string, holds map[string]bool) value.Value {
	for level := []string{name}; len(level) > 0; {
		slices.Sort(level)
		var next []string
		for _, candidate := range slices.Compact(level) {
			if holds[candidate] {
				return value.String(candidate)
			}
			next = append(next, containers[candidate]...)
		}
		level = next
	}
	return value.Null()
}

func TestInheritedReadsALevelAtATimeAndEachContainerOnce(t *testing.T) {
	const rooms = 200
	commit := model.Commit{Records: []relations.Record{recordOf("SITE/s", "", `{"zone":"CET"}`)}}
	for i := range rooms {
		room := fmt.Sprint("ROOM/", i)
		commit.Linked = append(commit.Linked, linkOf("SITE/s", "CONTAINS", room), linkOf(room, "CONTAINS", fmt.Sprint("SENSOR/", i)))
	}
	env, nodes := envOf(t, commit)
	counted := &countingGraph{Graph: env.Graph}
	env.Graph = counted
	sensors := make([]value.Value, rooms)
	for i := range sensors {
		sensors[i] = nodes[fmt.Sprint("SENSOR/", i)]
	}
	for _, wantCalls := range []int{5, 2} {
		counted.calls = 0
		got, err := callColumns(env, "inherited", rooms, sensors, slices.Repeat(values(t, `"zone"`), rooms))
		require.NoError(t, err)
		require.Equal(t, "CET", got[rooms-1].Text())
		require.Equal(t, wantCalls, counted.calls)
	}
}

func TestInheritedClimbsAnyDepthWithinItsBudget(t *testing.T) {
	const depth = 5000
	commit := model.Commit{Records: []relations.Record{recordOf("A/0", "", `{"k":1}`)}}
	for i := range depth {
		commit.Linked = append(commit.Linked, linkOf(fmt.Sprint("A/", i), "CONTAINS", fmt.Sprint("A/", i+1)))
	}
	env, nodes := envOf(t, commit)
	deepest := nodes[fmt.Sprint("A/", depth)]
	got, err := call(env, "inherited", deepest, value.String("k"))
	checkResult(t, "", "1", got, err)

	for _, meter := range []*budget.Meter{meterOf(64 << 10), meterWithNoTime()} {
		_, err = call(&Env{Ctx: t.Context(), Graph: env.Graph, Meter: meter}, "inherited", deepest, value.String("k"))
		require.ErrorIs(t, err, errSpent)
	}
}
