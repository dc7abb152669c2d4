// Package reference is the protocol's rules written as plainly as possible, with no regard
// for speed and no logic shared with the service. Tests compare the two.
package reference

import (
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// Graph is a set of links.
type Graph map[relations.Link]bool

// Apply returns the graph after changes that are in normal form, or the code that refuses them.
func (g Graph) Apply(changes []relations.Change) (Graph, error) {
	next := Graph{}
	maps.Copy(next, g)
	for _, change := range changes {
		switch change.Op { //nolint:exhaustive // A Graph has only links. Tenant takes every op.
		case relations.OpLink:
			next[change.Link()] = true
		case relations.OpUnlink:
			delete(next, change.Link())
		case relations.OpMove:
			if err := next.move(change); err != nil {
				return g, err
			}
		case relations.OpDelete:
			next.delete(change)
		}
	}
	if next.hasLoop(relations.Contains) {
		return g, relations.ErrLoop
	}
	return next, nil
}

func (g Graph) move(change relations.Change) error {
	wanted := change.Link()
	var all, chosen []relations.Link
	for link := range g {
		if link.Target == wanted.Target && link.Type == wanted.Type {
			all = append(all, link)
			if slices.Contains([]string{"", link.Source.Type}, change.FromType) && slices.Contains([]string{"", link.Source.ID}, change.FromID) {
				chosen = append(chosen, link)
			}
		}
	}
	switch {
	case len(chosen) > 1:
		return relations.ErrSeveralSources
	case len(chosen) == 1:
		delete(g, chosen[0])
	case len(all) > 0 && !g[wanted]:
		return relations.ErrConflict
	}
	g[wanted] = true
	return nil
}

// delete returns the entities that it has deleted.
func (g Graph) delete(change relations.Change) map[relations.Entity]bool {
	doomed := map[relations.Entity]bool{change.Entity(): true}
	for size := 0; change.Cascade && size != len(doomed); {
		size = len(doomed)
		kept := map[relations.Entity]bool{}
		for link := range g {
			if link.Type == relations.Contains && !doomed[link.Source] {
				kept[link.Target] = true
			}
		}
		for link := range g {
			if link.Type == relations.Contains && !kept[link.Target] {
				doomed[link.Target] = true
			}
		}
	}
	maps.DeleteFunc(g, func(link relations.Link, _ bool) bool { return doomed[link.Source] || doomed[link.Target] })
	return doomed
}

// hasLoop peels off a type's links whose source is the target of none. Only loops resist.
func (g Graph) hasLoop(relationType string) bool {
	left := maps.Clone(g)
	maps.DeleteFunc(left, func(link relations.Link, _ bool) bool { return link.Type != relationType })
	for size := 0; size != len(left); {
		size = len(left)
		contained := map[relations.Entity]bool{}
		for link := range left {
			contained[link.Target] = true
		}
		maps.DeleteFunc(left, func(link relations.Link, _ bool) bool { return !contained[link.Source] })
	}
	return len(left) > 0
}

// Affected returns the entities that are owed an event when one write turns g into next.
func (g Graph) Affected(next Graph) map[relations.Entity]bool {
	affected := map[relations.Entity]bool{}
	for _, pair := range [][2]Graph{{g, next}, {next, g}} {
		with, without := pair[0], pair[1]
		for link := range with {
			if !without[link] {
				maps.Copy(affected, with.reach(link.Source, relations.Up))
				maps.Copy(affected, with.reach(link.Target, relations.Down))
			}
		}
	}
	return affected
}

// reach returns start and every entity within 100 levels of it.
func (g Graph) reach(start relations.Entity, direction relations.Direction) map[relations.Entity]bool {
	reached := map[relations.Entity]bool{start: true}
	for level, depth := []relations.Entity{start}, 0; len(level) > 0 && depth < 100; depth++ {
		var next []relations.Entity
		for _, entity := range level {
			for _, relation := range g.half(entity, direction) {
				if !reached[relation.Entity()] {
					reached[relation.Entity()] = true
					next = append(next, relation.Entity())
				}
			}
		}
		level = next
	}
	return reached
}
