package diff

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// lineage follows names through the renames between the two states. It reads only the renames that it comes to.
type lineage struct {
	reader model.NetReader
	since  int64
	// renames has those of each name that has been read, oldest first. Within a revision, the one from that name comes first.
	renames map[relations.Entity][]model.LoggedRename
	count   int

	// earlier has, for each name that has been traced, the names in the earlier state that lead to it: itself first, and then in order.
	// later has the name that it leads to in the later state, which is zero if a rename has given its name to another.
	// Neither says whether those entities exist.
	earlier map[relations.Entity][]relations.Entity
	later   map[relations.Entity]relations.Entity
}

func newLineage(reader model.NetReader, since int64) *lineage {
	return &lineage{
		reader: reader, since: since, renames: map[relations.Entity][]model.LoggedRename{},
		earlier: map[relations.Entity][]relations.Entity{}, later: map[relations.Entity]relations.Entity{},
	}
}

// trail is how far a name has been followed, in one direction of time.
type trail struct {
	start, name relations.Entity
	// revision is that of the last rename taken.
	revision int64
	backward bool
}

// trace fills in earlier and later for some names, with a query for each link of the longest chain.
func (l *lineage) trace(ctx context.Context, names []relations.Entity) error {
	var trails []trail
	var fresh []relations.Entity
	for _, name := range names {
		if _, traced := l.later[name]; !traced {
			l.later[name], fresh = relations.Entity{}, append(fresh, name)
			trails = append(trails, trail{name, name, l.since, false}, trail{name, name, math.MaxInt64, true})
		}
	}
	for len(trails) > 0 {
		if err := l.load(ctx, trails); err != nil {
			return err
		}
		var next []trail
		for _, t := range trails {
			if t.backward {
				next = l.stepBack(next, t)
			} else {
				next = l.stepOn(next, t)
			}
		}
		trails = next
	}
	for _, name := range fresh {
		earlier := l.earlier[name]
		slices.SortFunc(earlier, relations.Entity.Compare)
		if i := slices.Index(earlier, name); i > 0 {
			copy(earlier[1:], earlier[:i])
			earlier[0] = name
		}
	}
	return nil
}

// load reads the renames of the names at which some trails stand.
func (l *lineage) load(ctx context.Context, trails []trail) error {
	var names []relations.Entity
	asked := map[relations.Entity]bool{}
	for _, t := range trails {
		if _, known := l.renames[t.name]; !known {
			l.renames[t.name], asked[t.name], names = nil, true, append(names, t.name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	const maxRows = 2 * maxLookups // A rename is read once for each of its names.
	renames, err := l.reader.RenamesSince(ctx, names, l.since, maxRows+1-l.count)
	if err != nil {
		return err
	}
	l.count += len(renames)
	if l.count > maxRows {
		return errStepTooLarge
	}
	for _, rename := range renames {
		for _, name := range [...]relations.Entity{rename.From, rename.To} {
			if asked[name] && rename.RevertedAt == 0 {
				l.renames[name] = append(l.renames[name], rename)
			}
		}
	}
	for _, name := range names {
		rank := func(r model.LoggedRename) int32 {
			if r.From == name {
				return 0
			}
			return r.Position.Ordinal
		}
		slices.SortFunc(l.renames[name], func(a, b model.LoggedRename) int {
			return cmp.Or(cmp.Compare(a.Position.Revision, b.Position.Revision), cmp.Compare(rank(a), rank(b)))
		})
		l.renames[name] = slices.Compact(l.renames[name])
	}
	return nil
}

// split returns a name's renames before a revision, and those from that revision on.
func (l *lineage) split(name relations.Entity, revision int64) (older, rest []model.LoggedRename) {
	renames := l.renames[name]
	i, _ := slices.BinarySearchFunc(renames, revision, func(r model.LoggedRename, revision int64) int { return cmp.Compare(r.Position.Revision, revision) })
	return renames[:i], renames[i:]
}

// stepOn appends where a trail leads next, or ends it.
func (l *lineage) stepOn(next []trail, t trail) []trail {
	_, newer := l.split(t.name, t.revision+1)
	for _, rename := range newer {
		if rename.From == t.name {
			return append(next, trail{t.start, rename.To, rename.Position.Revision, false})
		}
		if !rename.Merged { // The name was free by then, so the entity had been deleted.
			return next
		}
	}
	l.later[t.start] = t.name
	return next
}

// stepBack appends a trail for each entity that has been renamed or merged into the one that a trail stands at.
func (l *lineage) stepBack(next []trail, t trail) []trail {
	older, _ := l.split(t.name, t.revision)
	// began is the revision that last freed the name, or gave it to this entity. What is older is about another entity.
	var began int64
	for _, rename := range slices.Backward(older) {
		if rename.Position.Revision < began {
			break
		}
		if rename.To == t.name {
			next = append(next, trail{t.start, rename.From, rename.Position.Revision, true})
		}
		if rename.From == t.name || !rename.Merged {
			began = rename.Position.Revision
		}
	}
	if began == 0 {
		l.earlier[t.start] = append(l.earlier[t.start], t.name)
	}
	return next
}
