package assetmodel

import (
	"cmp"
	"slices"

	"github.com/armp/armp/relations"
)

// searchState is how far a depth-first search has come with a node.
type searchState uint8

const (
	// A root is the target of no link.
	root searchState = iota
	unvisited
	onPath
	finished
)

// findLoops marks the links without which no acyclic type has a loop. Each does close a loop of links that are kept.
func (k *linker) findLoops() {
	k.closesLoop, k.lostContainer = make([]bool, k.links.Len()), make([]bool, k.nodes.Len())
	states := make([]searchState, k.nodes.Len())
	for _, relationType := range k.vocabulary.AcyclicTypes() {
		var links []int32
		for _, number := range k.order {
			if k.forms[k.links.At(number).relationType].Type == relationType {
				links = append(links, number)
			}
		}
		slices.Sort(links)
		k.findLoopsOf(relationType, links, states)
	}
}

// findLoopsOf starts from the roots, so that a loop below one is cut where it leads back up. Any other
// is entered at its first link in the file.
func (k *linker) findLoopsOf(relationType string, links []int32, states []searchState) {
	clear(states)
	for _, number := range links {
		_, _, target := k.active(number)
		states[target] = unvisited
	}
	for _, start := range [...]searchState{root, unvisited} {
		for _, number := range links {
			if source, _, _ := k.active(number); states[source] == start {
				k.search(source, relationType, states)
			}
		}
	}
}

// search keeps its own stack, since a chain may be as long as the file.
func (k *linker) search(start Node, relationType string, states []searchState) {
	type step struct {
		node Node
		// next is the place in order of the link to follow next.
		next int32
	}
	var path []step
	enter := func(node Node) {
		first, _ := slices.BinarySearchFunc(k.from(node), relationType, func(number int32, wanted string) int {
			_, itsType, _ := k.active(number)
			return cmp.Compare(itsType, wanted)
		})
		states[node], path = onPath, append(path, step{node, k.starts[node] + int32(first)}) //nolint:gosec // It is a place in order.
	}
	for enter(start); len(path) > 0; {
		last := &path[len(path)-1]
		if last.next < k.starts[last.node+1] {
			number := k.order[last.next]
			if _, itsType, target := k.active(number); itsType == relationType {
				last.next++
				switch states[target] {
				case onPath:
					k.closesLoop[number] = true
					k.lostContainer[target] = k.lostContainer[target] || relationType == relations.Contains
				case unvisited:
					enter(target)
				case root, finished:
				}
				continue
			}
		}
		states[last.node], path = finished, path[:len(path)-1]
	}
}
