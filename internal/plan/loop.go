package plan

import (
	"hash/maphash"
	"slices"

	"github.com/armp/armp/relations"
)

// Loop is links of one type, each of which leads to the source of the next, and the last to that of the first.
type Loop []relations.Link

// Refusal names the loop's entities.
func (l Loop) Refusal() *relations.Error {
	entities := []relations.Entity{l[0].Source}
	for _, link := range l {
		entities = append(entities, link.Target)
	}
	what := l[0].Type
	if what == relations.Contains {
		what = "containment"
	}
	return relations.Errorf(relations.ErrLoop, "%s would loop: %s", what, nameAll(entities, " > "))
}

// findLoop searches depth first, and returns nodes of which each leads to the next and the last
// to the first. cleared is false for a node on the current path, and true for one that leads to no loop.
func findLoop[Node comparable](start Node, next func(Node) []Node, cleared map[Node]bool) []Node {
	if cleared[start] {
		return nil
	}
	path, untried := []Node{start}, [][]Node{next(start)}
	cleared[start] = false
	for len(path) > 0 {
		top := len(path) - 1
		if len(untried[top]) == 0 {
			cleared[path[top]] = true
			path, untried = path[:top], untried[:top]
			continue
		}
		node := untried[top][0]
		untried[top] = untried[top][1:]
		switch done, met := cleared[node]; {
		case !met:
			cleared[node] = false
			path, untried = append(path, node), append(untried, next(node))
		case !done:
			return path[slices.Index(path, node):]
		}
	}
	return nil
}

// digest stands for an entity in a sixth of the memory. At 128 bits, under seeds that no caller knows, no two meet.
type digest [2]uint64

var seeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

func digestOf(entity relations.Entity) digest {
	return digest{maphash.Comparable(seeds[0], entity), maphash.Comparable(seeds[1], entity)}
}

// LoopFinder looks for a loop among millions of links of one type. It keeps the names
// of sources alone, since a leaf is on no loop. The zero value has no links.
type LoopFinder struct {
	relationType string
	places       map[digest]int
	sources      []relations.Entity
	targets      [][]digest
}

// Add takes a link.
func (f *LoopFinder) Add(link relations.Link) {
	if f.places == nil {
		f.places, f.relationType = map[digest]int{}, link.Type
	}
	source := digestOf(link.Source)
	place, ok := f.places[source]
	if !ok {
		place = len(f.sources)
		f.places[source], f.sources, f.targets = place, append(f.sources, link.Source), append(f.targets, nil)
	}
	f.targets[place] = append(f.targets[place], digestOf(link.Target))
}

// Find returns a loop, or nil.
func (f *LoopFinder) Find() Loop {
	next := func(source int) (places []int) {
		for _, target := range f.targets[source] {
			if place, ok := f.places[target]; ok {
				places = append(places, place)
			}
		}
		return places
	}
	cleared := map[int]bool{}
	for start := range f.sources {
		if places := findLoop(start, next, cleared); places != nil {
			loop := make(Loop, len(places))
			for i, place := range places {
				loop[i] = relations.Link{Source: f.sources[place], Type: f.relationType, Target: f.sources[places[(i+1)%len(places)]]}
			}
			return loop
		}
	}
	return nil
}
