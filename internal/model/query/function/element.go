package function

import (
	"fmt"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// id names a node as the commands name an entity. A node's number would differ from one replica to another.
func id(env *Env, args []value.Value) (value.Value, error) {
	var name string
	if args[0].Kind() == value.KindNode {
		name = env.Graph.Entity(args[0].Node()).String()
	} else {
		// An ID may have any character, so only quotes keep two relationships apart.
		r := args[0].Relationship()
		name = fmt.Sprintf("%q %s %q", env.Graph.Entity(r.Source).String(), r.Type, env.Graph.Entity(r.Target).String())
	}
	return value.String(name), env.Meter.Borrow(len(name))
}

func typeOf(_ *Env, args []value.Value) (value.Value, error) {
	return value.String(args[0].Relationship().Type), nil
}

func startNode(_ *Env, args []value.Value) (value.Value, error) {
	return value.OfNode(args[0].Relationship().Source), nil
}

func endNode(_ *Env, args []value.Value) (value.Value, error) {
	return value.OfNode(args[0].Relationship().Target), nil
}

func length(_ *Env, args []value.Value) (value.Value, error) {
	return value.Int(int64(len(args[0].Path()) / 2)), nil
}

// everyOther gives a path's nodes if it starts at 0, and its relationships if at 1.
func everyOther(first int) rowFunc {
	return func(env *Env, args []value.Value) (value.Value, error) {
		elements := args[0].Path()
		items, err := env.newItems((len(elements) + 1 - first) / 2)
		for i := range items {
			items[i] = elements[first+2*i]
		}
		return value.List(items), err
	}
}

// labels gives the entity type and then any other asset type, and not what they extend.
func labels(env *Env, args [][]value.Value, out []value.Value) error {
	if err := Property(env, args[0], graph.AssetTypeKey, out); err != nil {
		return err
	}
	for i, assetType := range out {
		if args[0][i].IsNull() {
			continue
		}
		if err := env.Meter.Borrow(2 * value.Bytes); err != nil {
			return err
		}
		types := []value.Value{value.String(env.Graph.Entity(args[0][i].Node()).Type), assetType}
		if assetType.IsNull() || value.Equivalent(types[0], assetType) {
			types = types[:1]
		}
		out[i] = value.List(types)
	}
	return nil
}

func properties(env *Env, args [][]value.Value, out []value.Value) error {
	copy(out, args[0])
	nodes, relationships := gatherElements(out)
	records, err := env.records(nodes)
	if err != nil {
		return err
	}
	objects, err := env.relationProperties(relationships)
	if err != nil {
		return err
	}
	for _, record := range records {
		objects = append(objects, record.Properties)
	}
	for i, row := range append(relationships.rows, nodes.rows...) {
		out[row] = value.Properties(objects[i])
		if err := env.chargeDecoded(objects[i], out[row]); err != nil {
			return err
		}
	}
	return nil
}

func keys(env *Env, args [][]value.Value, out []value.Value) error {
	if err := properties(env, args, out); err != nil {
		return err
	}
	for i, object := range out {
		if object.IsNull() {
			continue
		}
		items, err := env.newItems(len(object.Map()))
		if err != nil {
			return err
		}
		items = items[:0]
		for _, entry := range object.Map() {
			if args[0][i].Kind() != value.KindNode || !graph.IsOwnKey(entry.Key) {
				items = append(items, value.String(entry.Key))
			}
		}
		out[i] = value.List(items)
	}
	return nil
}
