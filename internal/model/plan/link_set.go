package plan

import (
	"iter"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// linkSet is the links whose state is known, and the entities at their ends. Each change takes
// constant time, since a batch may touch one entity thousands of times while it holds the tenant's lock.
type linkSet struct {
	memory *Memory
	// names has the entity types and relation types.
	names table[nameID, string, struct{}]
	nodes table[nodeID, nodeKey, node]
	edges table[edgeID, edgeKey, edge]
	lists table[listID, listKey, list]
}

type (
	nameID int32
	nodeID int32
	edgeID int32
	listID int32
)

type nodeKey struct {
	id         string
	entityType nameID
}

// node is an entity. Its arrays, like those of an edge, are indexed by [relations.Direction].
type node struct {
	firstList [2]listID
	// complete is set once every stored link in a direction is known, of whatever type.
	complete [2]bool
	// hasRecord means nothing until recordKnown is set.
	recordKnown, hasRecord bool
	// cleared is set while the write in hand has cleared the record, and done nothing else to it.
	cleared bool
}

type edgeKey struct {
	// from is the node that the link leaves in each direction: its source, and then its target.
	from         [2]nodeID
	relationType nameID
}

// edge is a link that is known to be present, or known to be absent.
type edge struct {
	next, previous       [2]edgeID
	present, claimsKnown bool
	// removed is set while the write in hand has removed the link, and done nothing else to it.
	removed bool
}

type listKey struct {
	node         nodeID
	relationType nameID
	direction    relations.Direction
}

// list is the present links of one type that leave a node in one direction, in no order.
type list struct {
	first edgeID
	// next is the node's next list in that direction.
	next   listID
	length int32
	// complete is set once every stored link that belongs here is known.
	complete bool
}

func (s *linkSet) addName(name string) nameID {
	id, added := s.names.add(name)
	if added {
		s.memory.Used += entryBytes + len(name)
	}
	return id
}

func (s *linkSet) addNode(entity relations.Entity) nodeID {
	id, added := s.nodes.add(nodeKey{entity.ID, s.addName(entity.Type)})
	if added {
		const allocationStep = 16
		s.memory.Used += nodeBytes + len(entity.ID) + allocationStep
	}
	return id
}

// addEdge returns a link's edge. One that is new is absent, until it is set.
func (s *linkSet) addEdge(link relations.Link) (id edgeID, added bool) {
	id, added = s.edges.add(edgeKey{[2]nodeID{s.addNode(link.Source), s.addNode(link.Target)}, s.addName(link.Type)})
	if added {
		s.memory.Used += edgeBytes
	}
	return id, added
}

func (s *linkSet) addList(key listKey) listID {
	id, added := s.lists.add(key)
	if added {
		s.memory.Used += listBytes
		first := &s.nodes.at(key.node).firstList[key.direction]
		s.lists.at(id).next, *first = *first, id
	}
	return id
}

func (s *linkSet) findNode(entity relations.Entity) nodeID {
	return s.nodes.find(nodeKey{entity.ID, s.names.find(entity.Type)})
}

func (s *linkSet) findEdge(link relations.Link) edgeID {
	return s.edges.find(edgeKey{[2]nodeID{s.findNode(link.Source), s.findNode(link.Target)}, s.names.find(link.Type)})
}

func (s *linkSet) entity(id nodeID) relations.Entity {
	key := s.nodes.key(id)
	return relations.Entity{Type: s.names.key(key.entityType), ID: key.id}
}

func (s *linkSet) link(id edgeID) relations.Link {
	key := s.edges.key(id)
	return relations.Link{Source: s.entity(key.source()), Type: s.names.key(key.relationType), Target: s.entity(key.target())}
}

func (k edgeKey) source() nodeID { return k.from[relations.Down] }

func (k edgeKey) target() nodeID { return k.from[relations.Up] }

// list returns the key of the list that has the link in a direction.
func (k edgeKey) list(direction relations.Direction) listKey {
	return listKey{k.from[direction], k.relationType, direction}
}

// aboveSource returns the key of the links of the same type that lead to the link's source.
func (k edgeKey) aboveSource() listKey { return listKey{k.source(), k.relationType, relations.Up} }

// belowTarget returns the key of the links of the same type that leave the link's target.
func (k edgeKey) belowTarget() listKey { return listKey{k.target(), k.relationType, relations.Down} }

// listOf returns the key of a span that has a type.
func (s *linkSet) listOf(span walk.Span) listKey {
	return listKey{s.addNode(span.Entity), s.addName(span.Type), span.Direction}
}

func (s *linkSet) spanOf(key listKey) walk.Span {
	return walk.Span{Step: walk.Step{Entity: s.entity(key.node), Direction: key.direction}, Type: s.names.key(key.relationType)}
}

func (s *linkSet) has(link relations.Link) bool {
	id := s.findEdge(link)
	return id != 0 && s.edges.at(id).present
}

func (s *linkSet) set(id edgeID, present bool) {
	e := s.edges.at(id)
	if e.present == present {
		return
	}
	e.present = present
	for _, direction := range directions {
		l := s.lists.at(s.addList(s.edges.key(id).list(direction)))
		if present {
			s.push(l, id, direction)
		} else {
			s.cut(l, id, direction)
		}
	}
}

func (s *linkSet) push(l *list, id edgeID, direction relations.Direction) {
	e := s.edges.at(id)
	e.previous[direction], e.next[direction] = 0, l.first
	if l.first != 0 {
		s.edges.at(l.first).previous[direction] = id
	}
	l.first = id
	l.length++
}

func (s *linkSet) cut(l *list, id edgeID, direction relations.Direction) {
	e := s.edges.at(id)
	previous, next := e.previous[direction], e.next[direction]
	if previous == 0 {
		l.first = next
	} else {
		s.edges.at(previous).next[direction] = next
	}
	if next != 0 {
		s.edges.at(next).previous[direction] = previous
	}
	l.length--
}

// listAt returns a copy of a list, which is empty if there is none.
func (s *linkSet) listAt(key listKey) list {
	if id := s.lists.find(key); id != 0 {
		return *s.lists.at(id)
	}
	return list{}
}

func (s *linkSet) isComplete(key listKey) bool {
	return s.nodes.at(key.node).complete[key.direction] || s.listAt(key).complete
}

func (s *linkSet) markComplete(key listKey) { s.lists.at(s.addList(key)).complete = true }

// edgesIn yields the present links in a list. The loop's body may remove the link in hand.
func (s *linkSet) edgesIn(key listKey) iter.Seq[edgeID] {
	return func(yield func(edgeID) bool) {
		for id := s.listAt(key).first; id != 0; {
			next := s.edges.at(id).next[key.direction]
			if !yield(id) {
				return
			}
			id = next
		}
	}
}

// edgesAt yields the present links at both ends of a node. The loop's body may remove the link in hand.
func (s *linkSet) edgesAt(n nodeID) iter.Seq[edgeID] {
	return func(yield func(edgeID) bool) {
		for _, direction := range directions {
			for l := s.nodes.at(n).firstList[direction]; l != 0; l = s.lists.at(l).next {
				for id := range s.edgesIn(s.lists.key(l)) {
					if !yield(id) {
						return
					}
				}
			}
		}
	}
}

var directions = [...]relations.Direction{relations.Down, relations.Up}

func sources(entity relations.Entity, relationType string) walk.Span {
	return walk.Span{Step: walk.Step{Entity: entity, Direction: relations.Up}, Type: relationType}
}

func bothWays(entity relations.Entity) []walk.Span {
	return []walk.Span{{Step: walk.Step{Entity: entity, Direction: relations.Down}}, {Step: walk.Step{Entity: entity, Direction: relations.Up}}}
}
