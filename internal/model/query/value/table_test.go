package value

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestATableNumbersEquivalentRowsAsFirstSeen(t *testing.T) {
	groups, rng := ascending(), rand.New(rand.NewPCG(1, 2))
	byRow, byColumns := NewTable(2, nil), NewTable(2, nil)
	numbers := map[[2]int]int{}
	for range 20 {
		columns, want := make([][]Value, 2), []int32(nil)
		var key [2]int
		for range 500 {
			key[rng.IntN(2)] = rng.IntN(len(groups))
			row := []Value{groups[key[0]][rng.IntN(len(groups[key[0]]))], groups[key[1]][rng.IntN(len(groups[key[1]]))]}
			number, seen := numbers[key]
			if !seen {
				number = len(numbers)
				numbers[key] = number
			}
			_, found := byRow.Find(row...)
			require.Equal(t, seen, found)
			id, added, err := byRow.Add(row...)
			require.NoError(t, err)
			require.Equal(t, number, id)
			require.Equal(t, !seen, added)
			require.True(t, slices.EqualFunc(row, byRow.Row(id), Equivalent))
			for range 1 + rng.IntN(2) {
				columns[0], columns[1], want = append(columns[0], row[0]), append(columns[1], row[1]), append(want, int32(number))
			}
		}
		got := make([]int32, len(want))
		require.NoError(t, byColumns.AddColumns(columns, got))
		require.Equal(t, want, got)
	}
	require.Equal(t, len(numbers), byColumns.Len())
}

func TestATableOfNoColumnsHasOneRow(t *testing.T) {
	table, ids := NewTable(0, nil), []int32{7, 7}
	require.NoError(t, table.AddColumns(nil, ids))
	require.Equal(t, []int32{0, 0}, ids)
	require.Equal(t, 1, table.Len())
}

func TestATableKeepsToItsBudget(t *testing.T) {
	for name, valueOf := range map[string]func(int) Value{
		"integers": func(i int) Value { return Int(int64(i)) },
		"strings":  func(i int) Value { return String(fmt.Sprintf("%1000d", i)) },
	} {
		meter := meterOf(1 << 20)
		table, kept := NewTable(1, meter), 0
		var err error
		for i := 0; err == nil && kept < 2<<20; i++ {
			_, _, err = table.Add(valueOf(i))
			kept += Size(valueOf(i))
		}
		require.ErrorIs(t, err, errSpent, name)
		table.Release()
		require.Zero(t, meter.Used(), name)
		require.Zero(t, table.Len(), name)
	}
}

// Linear probing slows to a crawl if regular keys land near each other.
func TestRegularKeysSpreadOverATable(t *testing.T) {
	for _, shift := range []int{0, 10, 32, 48} {
		table := NewTable(2, nil)
		for i := range int64(1 << 13) {
			_, _, err := table.Add(Int(i%64<<shift), Int(i/64<<shift))
			require.NoError(t, err)
		}
		displaced := 0
		for i, slot := range table.slots {
			if slot.next != 0 {
				displaced += (i - int(slot.hash)) & (len(table.slots) - 1)
			}
		}
		require.Less(t, displaced, table.Len(), "keys that are 2^%d apart", shift)
	}
}

func BenchmarkTable(b *testing.B) {
	const rows, distinct = 1024, 100
	for name, valueOf := range map[string]func(int) Value{
		"nodes":   func(i int) Value { return OfNode(Node(i)) },
		"strings": func(i int) Value { return String(fmt.Sprint("Floor ", i)) },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			table, columns, ids := NewTable(1, meterOf(1<<20)), [][]Value{make([]Value, rows)}, make([]int32, rows)
			for i := range rows {
				columns[0][i] = valueOf(i * 37 % distinct)
			}
			for b.Loop() {
				require.NoError(b, table.AddColumns(columns, ids))
			}
		})
	}
}
