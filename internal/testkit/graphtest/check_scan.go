package graphtest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

var (
	labels    = []string{"A", "A", "AB", "B", "C", "PUMP", "FAN", "MACHINE", "THING", "FEEDS", "UNKNOWN", ""}
	askedKeys = append([]string{"battery", "mixed", "entityType", "assetType", "unknown"}, Keys...)
	operators = []value.Operator{
		value.Equal, value.Equal, value.NotEqual, value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual, value.In, value.StartsWith, value.IsNotNull,
	}
)

func (t *Tenant) hasLabel(entity relations.Entity, label string) bool {
	for _, own := range []string{entity.Type, t.records[entity].AssetType} {
		extends := func(d relations.Declaration) bool { return d.AssetType == own && slices.Contains(d.Extends, label) }
		if own != "" && own == label || slices.ContainsFunc(declarations, extends) {
			return true
		}
	}
	return false
}

func (t *Tenant) property(entity relations.Entity, key string) value.Value {
	switch record := t.records[entity]; {
	case key == "entityType":
		return value.String(entity.Type)
	case key == "entityId":
		return value.String(entity.ID)
	case key == "assetType" && record.AssetType != "":
		return value.String(record.AssetType)
	default:
		return value.Field(record.Properties, key)
	}
}

func (c checker) selects(selection graph.Selection, entity relations.Entity) bool {
	for _, label := range selection.Labels {
		if !c.want.hasLabel(entity, label) {
			return false
		}
	}
	for _, condition := range selection.Conditions {
		stored := c.want.property(entity, condition.Key)
		result, err := value.Bool(!stored.IsNull()), error(nil)
		if condition.Operator != value.IsNotNull {
			result, err = value.Apply(condition.Operator, stored, condition.Value, nil)
		}
		if err != nil {
			c.Fatal(err)
		}
		if !result.IsTrue() {
			return false
		}
	}
	return true
}

// randomOperand mostly returns a value that some entity has for the key.
func (c checker) randomOperand(key string) value.Value {
	switch c.rng.IntN(12) {
	case 0:
		return value.FromStored([]byte(pick(c.rng, mixed)))
	case 1:
		return pick(c.rng, []value.Value{value.Float(math.NaN()), value.Float(math.Inf(1)), value.Float(7.5), value.String("s1"), value.String("\x00")})
	}
	return c.want.property(c.want.randomEntity(c.rng), key)
}

func (c checker) randomSelection() (s graph.Selection) {
	for range pick(c.rng, []int{0, 1, 1, 1, 2}) {
		s.Labels = append(s.Labels, pick(c.rng, labels))
	}
	key := pick(c.rng, askedKeys)
	for range pick(c.rng, []int{0, 0, 1, 1, 1, 2, 2, 3}) {
		condition := graph.Condition{Key: key, Operator: pick(c.rng, operators), Value: c.randomOperand(key)}
		if condition.Operator == value.In {
			items := make([]value.Value, c.rng.IntN(8))
			for i := range items {
				items[i] = c.randomOperand(key)
			}
			condition.Value = value.List(items)
		}
		s.Conditions = append(s.Conditions, condition)
		if c.rng.IntN(2) == 0 {
			key = pick(c.rng, askedKeys)
		}
	}
	if c.rng.IntN(2) == 0 {
		s.First = &graph.First{Key: key, Descending: c.rng.IntN(2) == 0, Ties: c.rng.IntN(2) == 0, Count: c.rng.IntN(pick(c.rng, []int{3, 12, c.want.size}))}
		s.First.TiesByID = s.First.Ties && c.rng.IntN(2) == 0
	}
	return s
}

// first returns what ORDER BY and LIMIT keep.
func (c checker) first(entities []relations.Entity, first *graph.First) []relations.Entity {
	keys := map[relations.Entity]value.Value{}
	for _, entity := range entities {
		keys[entity] = c.want.property(entity, first.Key)
	}
	order := func(a, b relations.Entity) int {
		byKey := value.Order(keys[a], keys[b], nil)
		switch {
		case byKey == 0 && first.TiesByID:
			return cmp.Compare(a.ID, b.ID)
		case first.Descending:
			return -byKey
		}
		return byKey
	}
	sorted, end := slices.SortedStableFunc(slices.Values(entities), order), min(first.Count, len(entities))
	for first.Ties && end > 0 && end < len(sorted) && order(sorted[end-1], sorted[end]) == 0 {
		end++
	}
	return sorted[:end]
}

func (c checker) checkScan() {
	selection := c.randomSelection()
	described := fmt.Sprintf("%q %v %+v at revision %d", selection.Labels, selection.Conditions, selection.First, c.want.Revision)
	var got []relations.Entity
	require.NoError(c, c.g.Scan(c.Context(), selection, func(nodes []value.Node) error {
		require.True(c, len(nodes) > 0 && len(nodes) <= graph.BatchLen, described)
		if len(got) == 0 && c.rng.IntN(8) == 0 { // A visitor may call the graph.
			c.checkScan()
			c.checkContent(nodes)
		}
		for _, node := range nodes {
			got = append(got, c.g.Entity(node))
		}
		clear(nodes)
		return nil
	}))

	want := slices.DeleteFunc(slices.Clone(c.all), func(entity relations.Entity) bool { return !c.selects(selection, entity) })
	if selection.First != nil {
		require.True(c, slices.Equal(c.first(want, selection.First), c.first(got, selection.First)), "the first are wrong for %s", described)
		given := map[relations.Entity]bool{}
		for _, entity := range got {
			given[entity] = true
		}
		want = slices.DeleteFunc(want, func(entity relations.Entity) bool { return !given[entity] })
	}
	require.True(c, slices.Equal(want, got), "%s gives %d nodes, and should give %d", described, len(got), len(want))

	if len(got) > 0 && c.rng.IntN(4) == 0 {
		calls := 0
		err := c.g.Scan(c.Context(), selection, func([]value.Node) error {
			calls++
			return errStop
		})
		require.True(c, calls == 1 && errors.Is(err, errStop), "%s does not stop", described)
	}
}
