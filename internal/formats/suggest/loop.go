package suggest

import (
	"cmp"
	"slices"
)

// link leads from the hash of one ID to that of another.
type link struct{ from, to uint64 }

// hasLoop reports whether some of the links make a loop. It sorts them.
func hasLoop(links []link) bool {
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.from, b.from) })
	// An ID is known by the place of its first link. One that has none is on no loop.
	find := func(id uint64) (int, bool) {
		return slices.BinarySearchFunc(links, id, func(l link, id uint64) int { return cmp.Compare(l.from, id) })
	}
	incoming := make([]int32, len(links))
	for _, l := range links {
		if at, ok := find(l.to); ok {
			incoming[at]++
		}
	}
	var free []int
	for at, l := range links {
		if incoming[at] == 0 && (at == 0 || links[at-1].from != l.from) {
			free = append(free, at)
		}
	}
	// Taking away the links of each ID that nothing leads to leaves only loops, and what they lead to.
	left := len(links)
	for len(free) > 0 {
		start := free[len(free)-1]
		free = free[:len(free)-1]
		for i := start; i < len(links) && links[i].from == links[start].from; i++ {
			left--
			if at, ok := find(links[i].to); ok {
				incoming[at]--
				if incoming[at] == 0 {
					free = append(free, at)
				}
			}
		}
	}
	return left > 0
}
