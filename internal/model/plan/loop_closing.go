package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/relations"
)

// maxSearchedLinks bounds the time of [Types.EachLinkClosingLoop], which is the number of links times their depth once there is a loop.
const maxSearchedLinks = 10_000_000

// EachLinkClosingLoop takes the links that a write adds in the order of their positions, and visits each that closes a
// loop with the stored ones and those kept before it.
// It keeps all that are left once it has followed maxSearchedLinks, and [Types.CheckLinks] then refuses any loop.
func (t *Types) EachLinkClosingLoop(ctx context.Context, result Result, memory *Memory, visit func(link relations.Link, position int) error) error {
	var search closingSearch
	defer func() { memory.Used -= search.bytes }()
	types := t.After.AcyclicTypes()
	err := result.EachLink(ctx, LinksAboveAdded, types, func(link relations.Link, position int) error {
		return memory.Add(search.add(link, position))
	})
	if err != nil {
		return err
	}
	closing := search.findClosing()
	if len(closing) == 0 {
		return nil
	}
	// The search keeps no names, so a second pass looks them up.
	return result.EachLink(ctx, AddedLinks, types, func(link relations.Link, position int) error {
		if closing[[2]digest{digestOf(link.Source, link.Type), digestOf(link.Target, link.Type)}] {
			return visit(link, position)
		}
		return nil
	})
}

// closingSearch has the links of a [loopFinder], but follows only those that are kept.
type closingSearch struct {
	loopFinder
	added []addedLink
	// kept is by a link's place in links.
	kept []bool
	// firstLinks has each source's, since [loopFinder.find] uses up its own.
	firstLinks []edgeID
	// lastSearch has for each source the number of the last search that came to it.
	lastSearch []int32
	searches   int32
	followed   int
}

type addedLink struct {
	source nodeID
	place  int32
}

// add returns the memory that the link takes.
func (s *closingSearch) add(link relations.Link, position int) (bytes int) {
	bytes = s.loopFinder.add(link, position) + closingLinkBytes
	s.bytes += closingLinkBytes
	if position != Stored {
		source := s.sources.find(digestOf(link.Source, link.Type))
		s.added = append(s.added, addedLink{source, int32(len(s.kept))}) //nolint:gosec // MaxMemory holds far fewer.
	}
	s.kept = append(s.kept, position == Stored)
	return bytes
}

// findClosing returns the source and target of each added link that is not kept.
func (s *closingSearch) findClosing() map[[2]digest]bool {
	s.firstLinks = make([]edgeID, s.sources.last()+1)
	for source := nodeID(1); source <= s.sources.last(); source++ {
		s.firstLinks[source] = s.sources.at(source).untried
	}
	if s.find() == nil {
		return nil
	}
	slices.SortStableFunc(s.added, func(a, b addedLink) int { return cmp.Compare(s.links[a.place].position, s.links[b.place].position) })
	s.lastSearch = make([]int32, s.sources.last()+1)
	closing := map[[2]digest]bool{}
	for _, link := range s.added {
		if s.followed > maxSearchedLinks {
			break
		}
		target := s.links[link.place].target
		if s.leadsTo(s.sources.find(target), link.source) {
			closing[[2]digest{s.sources.key(link.source), target}] = true
		} else {
			s.kept[link.place] = true
		}
	}
	return closing
}

// leadsTo reports whether the kept links do. from is 0 for an entity that is the source of no link.
func (s *closingSearch) leadsTo(from, to nodeID) bool {
	s.searches++
	for pending := []nodeID{from}; len(pending) > 0; {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if at == to {
			return true
		}
		if s.lastSearch[at] == s.searches {
			continue
		}
		s.lastSearch[at] = s.searches
		for link := s.firstLinks[at]; link != 0; link = s.links[link-1].next {
			s.followed++
			if s.kept[link-1] {
				pending = append(pending, s.sources.find(s.links[link-1].target))
			}
		}
	}
	return false
}
