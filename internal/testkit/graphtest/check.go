package graphtest

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

var errStop = errors.New("the visitor has had enough")

type checker struct {
	testing.TB
	rng  *rand.Rand
	want *Tenant
	g    graph.Graph
	// all has the tenant's entities in order.
	all []relations.Entity
}

// Check holds a graph to a tenant, with so many random scans and a few of each other call.
func Check(t testing.TB, rng *rand.Rand, want *Tenant, g graph.Graph, scans int) {
	t.Helper()
	c := checker{t, rng, want, g, want.entities()}
	// The order varies, since a graph may keep what it has read.
	checks := append([]func(){c.checkNodes, c.checkExpand, c.checkExpand}, slices.Repeat([]func(){c.checkScan}, scans)...)
	rng.Shuffle(len(checks), func(i, j int) { checks[i], checks[j] = checks[j], checks[i] })
	for _, check := range checks {
		check()
	}
}

// someNodes finds some entities, with repeats, and returns those that exist.
func (c checker) someNodes() (nodes []value.Node) {
	asked := []relations.Entity{hub, {}, {Type: "A", ID: "no\x00such"}, {Type: "\xff", ID: "1"}}
	for range c.rng.IntN(pick(c.rng, []int{5, c.want.size})) {
		asked = append(asked, c.want.randomEntity(c.rng))
	}
	c.rng.Shuffle(len(asked), func(i, j int) { asked[i], asked[j] = asked[j], asked[i] })
	if c.rng.IntN(2) == 0 {
		slices.SortFunc(asked, relations.Entity.Compare)
	}
	found := make([]value.Node, len(asked))
	require.NoError(c, c.g.Find(c.Context(), asked, found))
	for i, node := range found {
		_, exists := slices.BinarySearchFunc(c.all, asked[i], relations.Entity.Compare)
		if exists != (node != value.NoNode) || exists && c.g.Entity(node) != asked[i] {
			c.Fatalf("Find is wrong about %q", asked[i])
		}
		if exists {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (c checker) checkNodes() { c.checkContent(c.someNodes()) }

func (c checker) checkContent(nodes []value.Node) {
	key, label := pick(c.rng, askedKeys), pick(c.rng, labels)
	values, has, records := slices.Repeat([]value.Value{value.Int(-1)}, len(nodes)), make([]bool, len(nodes)), make([]relations.Record, len(nodes))
	for i := range records {
		records[i].AssetType = "STALE"
	}
	require.NoError(c, c.g.HasLabel(c.Context(), nodes, label, has))
	require.NoError(c, c.g.Property(c.Context(), nodes, key, values))
	require.NoError(c, c.g.Records(c.Context(), nodes, records))
	for i, node := range nodes {
		entity := c.g.Entity(node)
		want, wantValue, got := c.want.records[entity], c.want.property(entity, key), records[i]
		switch {
		case has[i] != c.want.hasLabel(entity, label):
			c.Fatalf("HasLabel is wrong about %s and %s", entity, label)
		case values[i].Kind() != wantValue.Kind() || values[i].String() != wantValue.String():
			c.Fatalf("%s has %s for %s, and not %s", entity, values[i], key, wantValue)
		case got.Entity != entity || got.AssetType != want.AssetType || string(got.Properties) != string(want.Properties):
			c.Fatalf("%s has the record %v, and not %v", entity, got, want)
		}
	}
}

// step is an edge by name.
type step struct {
	from int
	form relations.Form
	to   relations.Entity
}

type place struct {
	entity    relations.Entity
	direction relations.Direction
}

// neighbors returns the steps that leave each place, in order.
func (t *Tenant) neighbors() map[place][]step {
	steps := map[place][]step{}
	for link := range t.links {
		down, up := place{link.Source, relations.Down}, place{link.Target, relations.Up}
		steps[down] = append(steps[down], step{form: relations.Form{Type: link.Type}, to: link.Target})
		steps[up] = append(steps[up], step{form: relations.Form{Type: link.Type, Direction: relations.Up}, to: link.Source})
	}
	for _, list := range steps {
		slices.SortFunc(list, func(a, b step) int { return cmp.Or(cmp.Compare(a.form.Type, b.form.Type), a.to.Compare(b.to)) })
	}
	return steps
}

func (c checker) checkExpand() {
	forms := make([]relations.Form, 1+c.rng.IntN(3))
	for i := range forms {
		forms[i].Type = pick(c.rng, append([]string{"", "", "A", "NO\x00SUCH"}, relationTypes...))
		forms[i].Direction = pick(c.rng, []relations.Direction{relations.Down, relations.Up})
	}
	from := c.someNodes()
	calls := 0
	err := c.g.Expand(c.Context(), from, forms, func([]graph.Edge) error {
		calls++
		return errStop
	})
	require.Equal(c, calls == 1, errors.Is(err, errStop), "after %d calls: %v", calls, err)
	c.expand(c.want.neighbors(), from, forms, 2)
}

// expand also goes on from within its visitor, to some depth.
func (c checker) expand(neighbors map[place][]step, from []value.Node, forms []relations.Form, depth int) {
	var want, got []step
	for i, node := range from {
		for _, form := range forms {
			for _, s := range neighbors[place{c.g.Entity(node), form.Direction}] {
				if s.from = i; form.Type == "" || form.Type == s.form.Type {
					want = append(want, s)
				}
			}
		}
	}
	require.NoError(c, c.g.Expand(c.Context(), from, forms, func(edges []graph.Edge) error {
		require.True(c, len(edges) > 0 && len(edges) <= graph.BatchLen)
		if len(got) == 0 && depth > 0 {
			c.expand(neighbors, []value.Node{pick(c.rng, edges).To, pick(c.rng, from)}, forms, depth-1)
		}
		for _, edge := range edges {
			to, direction := c.g.Entity(edge.To), edge.Form.Direction
			if edge.Leaf && len(neighbors[place{to, direction}]) > 0 || edge.Sole && len(neighbors[place{to, relations.Up - direction}]) > 1 {
				c.Fatalf("the edge to %s has a false mark: %+v", to, edge)
			}
			got = append(got, step{int(edge.From), edge.Form, to})
		}
		c.checkEdges(from, edges[:min(len(edges), 50)])
		clear(edges)
		return nil
	}))
	require.True(c, slices.Equal(want, got), "Expand by %q gives %d edges, and should give %d", forms, len(got), len(want))
}

func (c checker) checkEdges(from []value.Node, edges []graph.Edge) {
	relationships, ends := make([]value.Relationship, len(edges)), make([]value.Node, len(edges))
	for i, edge := range edges {
		r := value.Relationship{Source: from[edge.From], Target: edge.To, Type: edge.Form.Type}
		if edge.Form.Direction == relations.Up {
			r.Source, r.Target = r.Target, r.Source
		}
		relationships[i], ends[i] = r, edge.To
	}
	properties := slices.Repeat([][]byte{[]byte("stale")}, len(edges))
	require.NoError(c, c.g.RelationProperties(c.Context(), relationships, properties))
	for i, r := range relationships {
		link := relations.Link{Source: c.g.Entity(r.Source), Type: r.Type, Target: c.g.Entity(r.Target)}
		if string(properties[i]) != string(c.want.links[link]) {
			c.Fatalf("%v has the properties %s, and not %s", link, properties[i], c.want.links[link])
		}
	}
	c.checkContent(ends)
}
