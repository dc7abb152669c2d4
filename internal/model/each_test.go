package model_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
)

func TestPagesAreBoundedInBytesWhateverTheItems(t *testing.T) {
	const large = 64 << 10
	sizes := slices.Concat(slices.Repeat([]int{10}, 5000), slices.Repeat([]int{large}, 3000), slices.Repeat([]int{10}, 5000))
	var visited []int
	offered := 0
	err := model.Pages[int]{
		Read: func(after *int, limit int, offer func(int)) error {
			first := *cmp.Or(after, new(-1)) + 1
			for i := first; i < min(first+limit, len(sizes)); i++ {
				offer(i)
				offered++
			}
			return nil
		},
		Size: func(i *int) int { return sizes[*i] },
	}.Each(func(page []int) error {
		bytes := 0
		for _, i := range page {
			bytes += sizes[i]
		}
		assert.LessOrEqual(t, bytes, model.PageBytes+large)
		visited = append(visited, page...)
		return nil
	})
	require.NoError(t, err)
	assert.Len(t, visited, len(sizes))
	assert.True(t, slices.IsSorted(visited))
	assert.Less(t, offered, len(sizes)+2500, "one page is read in vain where the items grow")
}
