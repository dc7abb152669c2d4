package plan

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/armp/armp/relations"
)

// loops reports one loop, if there is any.
func (c *linkCheck) loops(ctx context.Context, selection Selection, types []string) error {
	var finder loopFinder
	defer func() { c.memory.Used -= finder.bytes }()
	err := c.result.EachLink(ctx, selection, types, func(link relations.Link, position int) error {
		return c.memory.Add(finder.add(link, position))
	})
	if err != nil {
		return err
	}
	loop := finder.find()
	if loop == nil {
		return nil
	}

	// The message starts at the link that was added last, which is the one to blame.
	start := 0
	var positions []int
	for i, link := range loop {
		if link.position > loop[start].position {
			start = i
		}
		if link.position != Stored {
			positions = append(positions, int(link.position))
		}
	}
	slices.Sort(positions)
	path := []digest{loop[(start+len(loop)-1)%len(loop)].target}
	for i := range min(len(loop), maxNamed) {
		path = append(path, loop[(start+i)%len(loop)].target)
	}

	// The finder keeps no names, so a second pass looks up those that the message shows.
	entities, places := make([]relations.Entity, len(path)), map[digest][]int{}
	for i, d := range path {
		places[d] = append(places[d], i)
	}
	var relationType string
	err = c.result.EachLink(ctx, selection, types, func(link relations.Link, _ int) error {
		for _, i := range places[digestOf(link.Source, link.Type)] {
			entities[i], relationType = link.Source, link.Type
		}
		return nil
	})
	if err != nil {
		return err
	}
	what := relationType
	if what == relations.Contains {
		what = "containment"
	}
	return c.violation(int(loop[start].position), typeKey{relations.KindRelation, relationType},
		relations.Errorf(relations.ErrLoop, "%s would loop: %s", what, nameEntities(entities, len(loop)+1, " > ")), slices.Compact(positions)...)
}

// digest stands for an entity and a relation type in a fraction of the memory. At 128 bits, under seeds that no caller knows, no two collide.
type digest [2]uint64

var digestSeeds = [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

func digestOf(entity relations.Entity, relationType string) digest {
	key := [...]string{entity.Type, entity.ID, relationType}
	return digest{maphash.Comparable(digestSeeds[0], key), maphash.Comparable(digestSeeds[1], key)}
}

// loopFinder looks for a loop of one type among millions of links. The zero value has no links.
type loopFinder struct {
	sources table[nodeID, digest, finderSource]
	links   []finderLink
	bytes   int
}

type finderSource struct {
	// untried is the first of the source's links that the search has yet to follow, counting from 1.
	untried edgeID
	onPath  bool
}

type finderLink struct {
	target digest
	// next is the source's next link.
	next     edgeID
	position int32
}

// add returns the memory that the link takes.
func (f *loopFinder) add(link relations.Link, position int) (bytes int) {
	bytes = finderLinkBytes
	id, added := f.sources.add(digestOf(link.Source, link.Type))
	if added {
		bytes += finderSourceBytes
	}
	source := f.sources.at(id)
	f.links = append(f.links, finderLink{digestOf(link.Target, link.Type), source.untried, int32(position)}) //nolint:gosec // No file has that many lines.
	source.untried = edgeID(len(f.links))                                                                    //nolint:gosec // MaxMemory holds far fewer.
	f.bytes += bytes
	return bytes
}

// find searches depth first, and follows each link once. It returns links of which each leads
// to the source of the next, and the last to that of the first, or nil.
func (f *loopFinder) find() []finderLink {
	// Each source on the path is left by its first untried link.
	var path []nodeID
	for start := nodeID(1); start <= f.sources.last(); start++ {
		path = append(path, start)
		for len(path) > 0 {
			source := f.sources.at(path[len(path)-1])
			source.onPath = source.untried != 0
			if !source.onPath {
				path = path[:len(path)-1]
				continue
			}
			link := f.links[source.untried-1]
			switch target := f.sources.find(link.target); {
			case target == 0 || f.sources.at(target).untried == 0:
				source.untried = link.next
			case f.sources.at(target).onPath:
				return f.linksAlong(path[slices.Index(path, target):])
			default:
				path = append(path, target)
			}
		}
	}
	return nil
}

func (f *loopFinder) linksAlong(path []nodeID) []finderLink {
	links := make([]finderLink, len(path))
	for i, id := range path {
		links[i] = f.links[f.sources.at(id).untried-1]
	}
	return links
}
