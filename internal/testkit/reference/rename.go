package reference

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// identities has the present name of each entity that was there before a batch, by its name then.
type identities map[relations.Entity]relations.Entity

func (t Tenant) identities() identities {
	names := identities{}
	for link := range t.Links {
		names[link.Source], names[link.Target] = link.Source, link.Target
	}
	for entity := range t.Records {
		names[entity] = entity
	}
	return names
}

func (t Tenant) has(entity relations.Entity) bool {
	_, exists := t.identities()[entity]
	return exists
}

// rename notes in named a record that brings its generation along.
func (t Tenant) rename(change relations.Change, names identities, named map[relations.Entity]bool) error {
	from, to := change.Entity(), relations.Entity{Type: change.ToType, ID: change.ToID}
	switch {
	case !t.has(from):
		return relations.ErrNotFound
	case t.has(to) && !change.Merge:
		return relations.ErrConflict
	case !t.has(to):
		maps.DeleteFunc(names, func(_, present relations.Entity) bool { return present == to })
	}
	renamed := func(entity relations.Entity) relations.Entity {
		if entity == from {
			return to
		}
		return entity
	}
	for old, present := range names {
		names[old] = renamed(present)
	}

	for old := range copyOf(t.Links) {
		link := relations.Link{Source: renamed(old.Source), Type: old.Type, Target: renamed(old.Target)}
		properties := overlaid(t.Properties[old], t.Properties[link])
		delete(t.Links, old)
		if link.Source != link.Target {
			t.Links[link], t.Properties[link] = true, properties
		}
	}

	record, has := t.Records[from]
	if !has {
		return nil
	}
	delete(t.Records, from)
	put := relations.NewPut(to, record.Properties)
	if own, merged := t.Records[to]; merged {
		put.AssetType, put.Properties = cmp.Or(own.AssetType, record.AssetType), overlaid(record.Properties, own.Properties)
	} else {
		put.AssetType, put.Generation, named[to] = record.AssetType, record.Generation, true
	}
	return t.rewrite(put)
}

func overlaid(under, over []byte) []byte {
	members := decode(under)
	maps.Copy(members, decode(over))
	return encode(members)
}

// renames returns the net renames of a batch that has left a tenant so.
func (names identities) renames(after Tenant) (renames []model.Rename) {
	for _, from := range slices.SortedFunc(maps.Keys(names), relations.Entity.Compare) {
		if to := names[from]; to != from && after.has(to) {
			renames = append(renames, model.Rename{From: from, To: to, Merged: names[to] == to})
		}
	}
	return renames
}

// randomRenames returns a rename, which is mostly a merge where it has to be, or now and then a swap.
func (t Tenant) randomRenames(rng *rand.Rand) []relations.Change {
	order := rng.Perm(len(Entities))
	a, b := Entities[order[0]], Entities[order[1]]
	if rng.IntN(6) == 0 {
		spare := relations.Entity{Type: "SPARE", ID: "name"}
		return []relations.Change{relations.NewRename(a, spare), relations.NewRename(b, a), relations.NewRename(spare, b)}
	}
	if unused := slices.IndexFunc(order[1:], func(i int) bool { return !t.has(Entities[i]) }); unused >= 0 && rng.IntN(3) > 0 {
		b = Entities[order[1+unused]]
	}
	change := relations.NewRename(a, b)
	change.Merge = t.has(b) == (rng.IntN(8) > 0)
	if rng.IntN(8) == 0 {
		change.IfRecordRevision = new(pick(rng, []int64{0, t.Records[a].RecordRevision}))
	}
	return []relations.Change{change}
}
