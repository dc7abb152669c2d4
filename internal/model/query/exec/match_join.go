package exec

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// narrowScans is for how many batches a join asks the graph for just their keys. Unless the key has an index, each of those reads
// all the nodes. So after that, the join reads them once more, and keeps them.
const narrowScans = 4

// join continues each row with the nodes that have its key, in the order of the scan.
func (s *scanStage) join(in *batch, memo *scanMemo) error {
	join := s.step.Join
	keys, err := s.eval(join.OfRow, in)
	if err != nil {
		return err
	}
	for _, key := range keys {
		if join.AnyOf && !key.IsNull() && key.Kind() != value.KindList {
			return notAList(join.OfRow, key)
		}
	}

	nodes := memo.all
	switch {
	case nodes != nil:
	case join.Key == graph.EntityIDKey, join.Key != "" && memo.batches <= narrowScans:
		if nodes, err = s.collectFor(in, keys); err != nil {
			return err
		}
		defer s.meter.Release(nodes.bytes)
		defer nodes.keys.Release()
	default:
		if nodes, err = s.collect(in, nil); err != nil {
			return err
		}
		memo.all = nodes
	}

	made := in.extend(s.out.push, s.step.Node.Slot)
	var places []int32
	for row := range keys {
		wanted := s.keysAt(keys, row)
		places = nodes.placesOf(places[:0], wanted)
		if err := s.meter.Tick(len(wanted) + len(places)); err != nil {
			return err
		}
		for i := 0; i < len(places) && !s.out.settled(in, row); i++ {
			if err := made.add(row, value.OfNode(nodes.nodes[places[i]])); err != nil {
				return err
			}
		}
	}
	return made.flush()
}

// keysAt returns the keys that a row joins with.
func (s *scanStage) keysAt(keys []value.Value, row int) []value.Value {
	switch {
	case keys[row].IsNull():
		return nil
	case s.step.Join.AnyOf:
		return keys[row].List()
	}
	return keys[row : row+1]
}

// collectFor is collect for the nodes that have the key of some row.
func (s *scanStage) collectFor(in *batch, keys []value.Value) (*scanned, error) {
	distinct := value.NewTable(1, s.meter)
	defer distinct.Release()
	var wanted []value.Value
	for row := range keys {
		for _, key := range s.keysAt(keys, row) {
			_, isNew, err := distinct.Add(key)
			if err == nil {
				err = s.meter.Tick(1)
			}
			if err != nil {
				return nil, err
			}
			if isNew {
				wanted = append(wanted, key)
			}
		}
	}
	condition := graph.Condition{Key: s.step.Join.Key, Operator: value.In, Value: value.List(wanted)}
	if len(wanted) == 1 {
		condition.Operator, condition.Value = value.Equal, wanted[0]
	}
	if s.step.Join.OfNames {
		var err error
		if condition.Value, err = s.idsOf(condition.Value); err != nil {
			return nil, err
		}
	}
	return s.collect(in, []graph.Condition{condition})
}

// indexKeys notes the keys of the nodes that were collected last.
func (s *scanStage) indexKeys(all *scanned, found *batch) error {
	defer s.meter.Rewind(s.meter.Mark())
	keys, err := s.eval(s.step.Join.OfNode, found)
	if err != nil {
		return err
	}
	ids := found.newIndexes()
	if err := all.keys.AddColumns([][]value.Value{keys}, ids); err != nil {
		return err
	}
	for _, id := range ids {
		if int(id) == len(all.last) {
			all.last = append(all.last, -1)
		}
		place := int32(len(all.before)) //nolint:gosec // A graph numbers its nodes in 32 bits.
		all.before = append(all.before, all.last[id])
		all.last[id] = place
	}
	return s.tick(found.rows)
}

// placesOf appends, in order, the places of the nodes whose key equals one of some keys.
func (all *scanned) placesOf(places []int32, keys []value.Value) []int32 {
	for _, key := range keys {
		// The table takes null for null, and NaN for NaN, also inside a list. The operator = does not.
		if id, ok := all.keys.Find(key); ok && value.Equals(key, key).IsTrue() {
			places = append(places, all.last[id])
		}
	}
	// A list may have one key many times, whose nodes are wanted once.
	slices.Sort(places)
	places = slices.Compact(places)
	for i := range len(places) {
		for at := all.before[places[i]]; at >= 0; at = all.before[at] {
			places = append(places, at)
		}
	}
	slices.Sort(places)
	return places
}
