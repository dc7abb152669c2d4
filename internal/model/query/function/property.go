package function

import (
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// Property fills out with subject.key for each subject, of any kind.
func Property(env *Env, subjects []value.Value, key string, out []value.Value) error {
	subjects = subjects[:len(out)]
	if env.allNodes(subjects) {
		return env.Graph.Property(env.Ctx, env.nodes, key, out)
	}
	nodes, relationships := gatherElements(subjects)
	for i, subject := range subjects {
		if isElement(subject) {
			continue
		}
		var err error
		if out[i], err = value.Property(subject, key); err != nil {
			return err
		}
	}
	if err := env.nodeProperty(nodes, key, out); err != nil {
		return err
	}
	if err := env.relationshipProperty(relationships, func(int) string { return key }, out); err != nil {
		return err
	}
	return env.Meter.Tick(len(out))
}

// Index fills out with subject[index] for each row. A node or a relationship is indexed by a key, as a map is.
func Index(env *Env, subjects, indexes, out []value.Value) error {
	var nodes gathered[value.Node]
	var relationships gathered[value.Relationship]
	for i := range out {
		var err error
		switch subject := subjects[i]; {
		case !isElement(subject) || indexes[i].Kind() != value.KindString:
			out[i], err = value.Index(subject, indexes[i])
		case subject.Kind() == value.KindNode:
			nodes.add(i, subject.Node())
		default:
			relationships.add(i, subject.Relationship())
		}
		if err != nil {
			return err
		}
	}
	groups := groupByKey(nodes, indexes)
	if len(groups) > 1 { // The graph keeps what it has read, so it is then asked only once for all the keys.
		if _, err := env.records(nodes); err != nil {
			return err
		}
	}
	for _, group := range groups {
		if err := env.nodeProperty(group.nodes, group.key, out); err != nil {
			return err
		}
	}
	if err := env.relationshipProperty(relationships, func(row int) string { return indexes[row].Text() }, out); err != nil {
		return err
	}
	return env.Meter.Tick(len(out))
}

// allNodes reports whether a column has some nodes and nothing else, as most have. If so, it leaves them in env.nodes.
func (env *Env) allNodes(column []value.Value) bool {
	env.nodes = resize(env.nodes, len(column))
	for i, v := range column {
		if v.Kind() != value.KindNode {
			return false
		}
		env.nodes[i] = v.Node()
	}
	return len(column) > 0
}

func (env *Env) nodeProperty(nodes gathered[value.Node], key string, out []value.Value) error {
	if len(nodes.items) == 0 {
		return nil
	}
	values := make([]value.Value, len(nodes.items))
	if err := env.Graph.Property(env.Ctx, nodes.items, key, values); err != nil {
		return err
	}
	for i, row := range nodes.rows {
		out[row] = values[i]
	}
	return nil
}

func (env *Env) relationshipProperty(relationships gathered[value.Relationship], keyOf func(row int) string, out []value.Value) error {
	objects, err := env.relationProperties(relationships)
	if err != nil {
		return err
	}
	for i, row := range relationships.rows {
		out[row] = value.Field(objects[i], keyOf(row))
		if err := env.chargeDecoded(objects[i], out[row]); err != nil {
			return err
		}
	}
	return nil
}

// chargeDecoded charges for reading a value from a stored object. That comes after the fact, but an object is small.
func (env *Env) chargeDecoded(object []byte, v value.Value) error {
	if err := env.Meter.TickBytes(len(object)); err != nil {
		return err
	}
	return graph.BorrowDecoded(env.Meter, v)
}

func (env *Env) records(nodes gathered[value.Node]) ([]relations.Record, error) {
	if len(nodes.items) == 0 {
		return nil, nil
	}
	records := make([]relations.Record, len(nodes.items))
	return records, env.Graph.Records(env.Ctx, nodes.items, records)
}

func (env *Env) relationProperties(relationships gathered[value.Relationship]) ([][]byte, error) {
	if len(relationships.items) == 0 {
		return nil, nil
	}
	objects := make([][]byte, len(relationships.items))
	return objects, env.Graph.RelationProperties(env.Ctx, relationships.items, objects)
}
