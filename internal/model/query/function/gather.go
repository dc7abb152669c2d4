package function

import "github.com/armp/armp/internal/model/query/value"

// gathered is the nodes or the relationships of a column, with the row of each. The graph is asked about them all at once.
type gathered[T any] struct {
	items []T
	rows  []int
}

func (g *gathered[T]) add(row int, item T) {
	g.items, g.rows = append(g.items, item), append(g.rows, row)
}

func isElement(v value.Value) bool { return (value.Nodes | value.Relationships).Has(v.Kind()) }

func gatherElements(column []value.Value) (nodes gathered[value.Node], relationships gathered[value.Relationship]) {
	for row, v := range column {
		switch v.Kind() {
		case value.KindNode:
			nodes.add(row, v.Node())
		case value.KindRelationship:
			relationships.add(row, v.Relationship())
		}
	}
	return nodes, relationships
}

// keyGroup is the nodes that are asked for one key.
type keyGroup struct {
	key   string
	nodes gathered[value.Node]
}

// groupByKey groups nodes by the key in their rows, and leaves out those whose key is null.
func groupByKey(nodes gathered[value.Node], keys []value.Value) (groups []keyGroup) {
	positions, current := map[string]int{}, 0
	for i, row := range nodes.rows {
		if keys[row].IsNull() {
			continue
		}
		if key := keys[row].Text(); len(groups) == 0 || groups[current].key != key {
			var seen bool
			if current, seen = positions[key]; !seen {
				current, positions[key] = len(groups), len(groups)
				groups = append(groups, keyGroup{key: key})
			}
		}
		groups[current].nodes.add(row, nodes.items[i])
	}
	return groups
}
