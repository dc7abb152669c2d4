package plan

import (
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Identities follows entities through the renames of one write. The zero value has seen none.
type Identities struct {
	// origins has, for each name that a rename has involved, the names that its entity had before the write.
	origins map[relations.Entity][]relations.Entity
}

// RenameBytes is what a rename counts for in a [Memory], until its write has ended.
func RenameBytes(change relations.Change) int {
	return renameBytes + model.EntitySize(change.Entity()) + model.EntitySize(newName(change))
}

func (n *Identities) add(rename model.Rename) {
	if n.origins == nil {
		n.origins = map[relations.Entity][]relations.Entity{}
	}
	origins := n.originsOf(rename.From)
	if rename.Merged {
		// The shorter list is copied, so that a long run of merges stays cheap.
		others := n.originsOf(rename.To)
		if len(others) > len(origins) {
			origins, others = others, origins
		}
		origins = append(origins, others...)
	}
	n.origins[rename.From], n.origins[rename.To] = nil, origins
}

func (n *Identities) originsOf(name relations.Entity) []relations.Entity {
	if origins, involved := n.origins[name]; involved {
		return origins
	}
	return []relations.Entity{name}
}

// Names returns every name that a rename has involved.
func (n *Identities) Names() []relations.Entity { return slices.Collect(maps.Keys(n.origins)) }

// Renames returns the net renames, sorted by old name. existed and exists say which names were entities before the write, and are after it.
func (n *Identities) Renames(existed, exists func(relations.Entity) bool) (renames []model.Rename) {
	for to, origins := range n.origins {
		if len(origins) == 0 || !exists(to) {
			continue
		}
		merged := existed(to) && slices.Contains(origins, to)
		for _, from := range origins {
			if from != to && existed(from) {
				renames = append(renames, model.Rename{From: from, To: to, Merged: merged})
			}
		}
	}
	slices.SortFunc(renames, compareRenames)
	return renames
}

func compareRenames(a, b model.Rename) int { return a.From.Compare(b.From) }

// Reversal is what the revert of a revision does to names.
type Reversal struct {
	// Renames is the revert's own, sorted by old name.
	Renames []model.Rename
	// Parted is those of the revision whose old name is back, though the new one has not become it.
	Parted []model.Rename
}

// Reverse works out a revert's effect on names. made is the renames of the revision that it undoes, and parted those that
// this revision had parted, if it was a revert itself. existed and exists are as for [Identities.Renames].
func Reverse(made, parted []model.Rename, existed, exists func(relations.Entity) bool) (reversal Reversal) {
	candidates := slices.Clone(parted)
	for _, rename := range made {
		if !rename.Merged {
			candidates = append(candidates, model.Rename{From: rename.To, To: rename.From})
		}
	}
	destinations, refilled := map[relations.Entity]int{}, map[relations.Entity]bool{}
	for _, c := range candidates {
		destinations[c.From]++
		refilled[c.To] = true
	}

	// An entity has taken another name only if nothing of it stays under this one, and all of it goes one way.
	taken := map[relations.Entity]relations.Entity{}
	for _, c := range candidates {
		if destinations[c.From] == 1 && existed(c.From) && exists(c.To) && (!exists(c.From) || refilled[c.From]) {
			taken[c.From] = c.To
		}
	}
	for from, to := range taken {
		reversal.Renames = append(reversal.Renames, model.Rename{From: from, To: to, Merged: existed(to) && !hasKey(taken, to)})
	}
	slices.SortFunc(reversal.Renames, compareRenames)
	for _, rename := range made {
		if taken[rename.To] != rename.From && exists(rename.From) {
			reversal.Parted = append(reversal.Parted, rename)
		}
	}
	return reversal
}
