package function

import (
	"iter"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// These are estimates, with the room that maps and slices keep spare.
const (
	ancestryBytes  = 256
	containerBytes = 160
	edgeBytes      = 32
)

var upToContainers = []relations.Form{{Type: relations.Contains, Direction: relations.Up}}

func inherited(env *Env, args [][]value.Value, out []value.Value) error {
	clear(out)
	nodes, _ := gatherElements(args[0][:len(out)])
	for _, group := range groupByKey(nodes, args[1]) {
		a, err := env.ancestryOf(group.key)
		if err != nil {
			return err
		}
		if err := a.inherit(group.nodes, out); err != nil {
			return err
		}
	}
	return nil
}

// ancestry remembers, for one key, what each container that has been met passes down. So the part of a hierarchy
// that many entities share is read once in a run. It keeps nothing for the entities that are asked about, which may be millions.
type ancestry struct {
	env     *Env
	key     string
	sources map[value.Node]source
}

// source is the nearest node that has the key. The zero source is none.
type source struct {
	value    value.Value
	holder   value.Node
	distance int32
}

func (env *Env) ancestryOf(key string) (*ancestry, error) {
	if a, ok := env.ancestries[key]; ok {
		return a, nil
	}
	if err := env.Meter.Spend(ancestryBytes + len(key)); err != nil {
		return nil, err
	}
	if env.ancestries == nil {
		env.ancestries = map[string]*ancestry{}
	}
	env.ancestries[key] = &ancestry{env: env, key: key, sources: map[value.Node]source{}}
	return env.ancestries[key], nil
}

func (a *ancestry) inherit(nodes gathered[value.Node], out []value.Value) error {
	own, edges, err := a.read(nodes.items)
	if err != nil {
		return err
	}
	defer a.env.Meter.Release(len(edges) * edgeBytes)
	if err := a.learn(edges); err != nil {
		return err
	}
	for i, row := range nodes.rows {
		out[row] = own[i]
	}
	for from, group := range byNode(edges) {
		out[nodes.rows[from]] = a.nearest(group).value
	}
	return nil
}

// read returns the values that some nodes have themselves, and the edges from those that have none to their containers.
// The caller must release the edges' bytes.
func (a *ancestry) read(nodes []value.Node) (own []value.Value, edges []graph.Edge, err error) {
	own = make([]value.Value, len(nodes))
	if err := a.env.Graph.Property(a.env.Ctx, nodes, a.key, own); err != nil {
		return nil, nil, err
	}
	var lacking gathered[value.Node]
	for i, v := range own {
		if v.IsNull() {
			lacking.add(i, nodes[i])
		}
	}
	if len(lacking.items) == 0 {
		return own, nil, nil
	}
	err = a.env.Graph.Expand(a.env.Ctx, lacking.items, upToContainers, func(found []graph.Edge) error {
		if err := a.env.Meter.Spend(len(found) * edgeBytes); err != nil {
			return err
		}
		for _, edge := range found {
			edges = append(edges, graph.Edge{From: int32(lacking.rows[edge.From]), To: edge.To}) //nolint:gosec // The budget holds far fewer nodes.
		}
		return nil
	})
	return own, edges, err
}

// byNode yields the edges that leave each node, with that node's index.
func byNode(edges []graph.Edge) iter.Seq2[int32, []graph.Edge] {
	return func(yield func(int32, []graph.Edge) bool) {
		for start, end := 0, 0; start < len(edges); start = end {
			for end < len(edges) && edges[end].From == edges[start].From {
				end++
			}
			if !yield(edges[start].From, edges[start:end]) {
				return
			}
		}
	}
}

// learn finds the sources of the containers that some edges lead to. It climbs a level at a time, as far as nodes that have the key or are known.
func (a *ancestry) learn(edges []graph.Edge) error {
	above := map[value.Node][]graph.Edge{}
	var met []value.Node
	for climbed := 0; ; climbed = len(met) {
		for _, edge := range edges {
			if _, known := a.sources[edge.To]; !known {
				a.sources[edge.To] = source{}
				met = append(met, edge.To)
			}
		}
		level := met[climbed:]
		if len(level) == 0 {
			return a.settle(met, above)
		}
		var err error
		if edges, err = a.climb(level, above); err != nil {
			return err
		}
	}
}

// climb makes each node of a level that has the key its own source, and notes the edges above the others, which it also returns.
func (a *ancestry) climb(level []value.Node, above map[value.Node][]graph.Edge) ([]graph.Edge, error) {
	own, edges, err := a.read(level)
	if err != nil {
		return nil, err
	}
	for i, v := range own {
		if err := a.env.Meter.Spend(containerBytes + value.Size(v)); err != nil {
			return nil, err
		}
		a.sources[level[i]] = source{value: v, holder: level[i]}
	}
	for from, group := range byNode(edges) {
		above[level[from]] = group
	}
	return edges, a.env.Meter.Tick(len(level) + len(edges))
}

// settle works out the source of each node in above, after those of its containers. Levels cannot give that order, since
// a container may be both one and three levels up. It keeps its own stack, since a hierarchy may be of any depth.
func (a *ancestry) settle(nodes []value.Node, above map[value.Node][]graph.Edge) error {
	type visit struct {
		node value.Node
		// edges is set once the node's containers have been put on the stack.
		edges []graph.Edge
	}
	stack := make([]visit, len(nodes))
	for i, n := range nodes {
		stack[i].node = n
	}
	for len(stack) > 0 {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if top.edges != nil {
			a.sources[top.node] = a.nearest(top.edges)
			a.env.Meter.Release(len(top.edges) * edgeBytes)
		} else if edges, unsettled := above[top.node]; unsettled {
			delete(above, top.node)
			stack = append(stack, visit{top.node, edges})
			for _, edge := range edges {
				stack = append(stack, visit{node: edge.To})
			}
		}
		if err := a.env.Meter.Tick(1); err != nil {
			return err
		}
	}
	return nil
}

// nearest returns the source of a node that lacks the key, from the edges to its containers. Of two as near, it is the first by type and ID.
func (a *ancestry) nearest(edges []graph.Edge) (best source) {
	for _, edge := range edges {
		if s := a.sources[edge.To]; !s.value.IsNull() && (best.value.IsNull() || a.before(s, best)) {
			best = s
		}
	}
	best.distance++
	return best
}

func (a *ancestry) before(s, t source) bool {
	if s.distance != t.distance {
		return s.distance < t.distance
	}
	return a.env.Graph.Entity(s.holder).Compare(a.env.Graph.Entity(t.holder)) < 0
}
