package memory

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBTreeVersionsKeepTheirItems(t *testing.T) {
	type version struct {
		tree btree[int]
		want []int
	}
	rng, a := rand.New(rand.NewPCG(1, 1)), new(account)
	at := func(wanted int) locator[int] { return func(item *int) int { return cmp.Compare(*item, wanted) } }
	var tree btree[int]
	var versions []version
	want := map[int]bool{}
	// The tree grows to three levels, in order and at random, and then shrinks to nothing.
	for round := range 60 {
		a.begin()
		for i := range 1000 {
			item := rng.IntN(20_000)
			if round < 5 {
				item = round*1000 + i
			}
			if round < 25 && rng.IntN(5) > 0 {
				require.Equal(t, !want[item], tree.insert(a, item, at(item)))
				want[item] = true
				continue
			}
			if next := tree.first(at(item)); next != nil && round >= 25 {
				item = *next
			} else if tree.root != nil && round > 40 {
				item = *tree.first(at(0))
			}
			_, removed := tree.remove(a, at(item))
			require.Equal(t, want[item], removed)
			delete(want, item)
		}
		versions = append(versions, version{tree, slices.Sorted(maps.Keys(want))})
	}
	assert.Nil(t, tree.root)
	assert.Zero(t, a.size, "every page has been accounted for")

	for _, v := range versions {
		start := rng.IntN(2) * rng.IntN(20_000)
		var got []int
		v.tree.ascend(at(start), func(item *int) bool {
			got = append(got, *item)
			return true
		})
		i, _ := slices.BinarySearch(v.want, start)
		require.True(t, slices.Equal(v.want[i:], got))
	}
}
