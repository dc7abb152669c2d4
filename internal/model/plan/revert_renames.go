package plan

import (
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// RenameGroups works out which renames a revert must leave standing. To take back only some of what a rename passed
// on would split the entity in two. So the two names of a rename are a group, and a link between two groups joins them.
type RenameGroups struct {
	// leader leads from each name toward the one that stands for its group.
	leader  map[relations.Entity]relations.Entity
	skipped map[relations.Entity]bool
}

// NewRenameGroups starts from the renames that are to be taken back.
func NewRenameGroups(renames []model.Rename) *RenameGroups {
	g := &RenameGroups{leader: map[relations.Entity]relations.Entity{}, skipped: map[relations.Entity]bool{}}
	for _, rename := range renames {
		g.leader[rename.From], g.leader[rename.To] = rename.From, rename.To
	}
	for _, rename := range renames {
		g.join(rename.From, rename.To)
	}
	return g
}

// Add takes one of the revision's keys. That of a record has only a source.
func (g *RenameGroups) Add(key relations.Link, skipped bool) {
	sourceRenamed, targetRenamed := hasKey(g.leader, key.Source), hasKey(g.leader, key.Target)
	if sourceRenamed && targetRenamed {
		g.join(key.Source, key.Target)
	}
	switch {
	case skipped && sourceRenamed:
		g.skipped[key.Source] = true
	case skipped && targetRenamed:
		g.skipped[key.Target] = true
	}
}

// Standing returns the names of every group that has a skipped key. All of their keys must be skipped.
func (g *RenameGroups) Standing() map[relations.Entity]bool {
	leaders, names := map[relations.Entity]bool{}, map[relations.Entity]bool{}
	for name := range g.skipped {
		leaders[g.leaderOf(name)] = true
	}
	for name := range g.leader {
		if leaders[g.leaderOf(name)] {
			names[name] = true
		}
	}
	return names
}

func (g *RenameGroups) join(a, b relations.Entity) { g.leader[g.leaderOf(a)] = g.leaderOf(b) }

// leaderOf halves the way as it goes, which keeps later searches short.
func (g *RenameGroups) leaderOf(name relations.Entity) relations.Entity {
	for g.leader[name] != name {
		g.leader[name] = g.leader[g.leader[name]]
		name = g.leader[name]
	}
	return name
}
