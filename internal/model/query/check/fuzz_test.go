package check_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/check"
	"github.com/armp/armp/internal/model/query/syntax"
)

// requireWellSlotted holds a checked tree to what the planner relies on.
func requireWellSlotted(t *testing.T, query *syntax.Query, info check.Info) {
	t.Helper()
	seen := map[any]bool{}
	inRange := func(slot syntax.Slot) bool { return 1 <= slot && int(slot) <= info.Slots }
	syntax.Inspect(query, func(node any) bool {
		require.False(t, seen[node], "%s is in the tree twice", syntax.Format(node))
		seen[node] = true
		switch node := node.(type) {
		case *syntax.Variable:
			require.True(t, inRange(node.Slot))
		case *syntax.Item:
			require.True(t, inRange(node.Slot))
		case *syntax.NodePattern:
			require.NotNil(t, node.Variable)
		case *syntax.RelationshipPattern:
			require.NotNil(t, node.Variable)
		case *syntax.Subquery:
			require.IsIncreasing(t, node.Imports)
		}
		return true
	})
}

func FuzzCheck(f *testing.F) {
	for text := range slotted {
		f.Add(text)
	}
	for _, text := range sound {
		f.Add(text)
	}
	for marked := range unsound {
		f.Add(withoutMarks.Replace(marked))
	}
	f.Fuzz(func(t *testing.T, text string) {
		query, err := syntax.Parse(text)
		if err != nil {
			return
		}
		formatted := syntax.Format(query)
		info, err := check.Query(query)
		if err != nil {
			var fault *syntax.Error
			require.ErrorAs(t, err, &fault)
			require.LessOrEqual(t, fault.End, len(text))
			return
		}
		requireWellSlotted(t, query, info)

		// Only of a sound query is it promised that its formatted text means the same.
		again, err := syntax.Parse(formatted)
		require.NoError(t, err, formatted)
		unchecked, err := syntax.Parse(text)
		require.NoError(t, err)
		require.True(t, syntax.Equal(&syntax.Subquery{Query: unchecked}, &syntax.Subquery{Query: again}), formatted)
	})
}
