package plan

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// Sync has a [File] make the tenant agree with it on all that its dataset has asserted.
//
// The importer first settles what the file's names mean, by [NameClues]. It then adds an [OpRelease] for each key that the
// dataset has and the file lacks, and an [OpDrop] for each key of a [MissingEntity] that is to be deleted.
type Sync struct {
	Unstated Unstated
	// FormerNames has the old names by which the file calls some entities.
	FormerNames map[relations.Entity][]relations.Entity
}

// Unstated is what a kind of file has no way to state, so that a sync must not remove it. The zero value is nothing.
type Unstated struct {
	// RelationTypesBut, unless it is nil, has the only types of relation that the file can state.
	RelationTypesBut []string

	RelationProperties, Records, AssetTypes bool
	// Property, if set, reports whether the file could not have stated a stored property, whose value is JSON.
	Property func(name string, value []byte) bool
}

// These are steps of a sync. No request can have one.
const (
	// OpMention says that the file has an entity, but writes nothing to its record.
	OpMention relations.Op = "mention"
	// OpRelease takes back what the dataset has asserted of a link or a record.
	OpRelease relations.Op = "release"
	// OpDrop removes a link or a record, whoever has asserted it.
	OpDrop relations.Op = "drop"
)

// CheckSynced refuses a change that the file of a sync cannot have. Such a file says what there is. One
// that said what is to happen could not be compared with the last, and would not do the same twice.
func CheckSynced(op relations.Op) error {
	if !slices.Contains([]relations.Op{relations.OpUnlink, relations.OpMove, relations.OpDelete, relations.OpRename, relations.OpClear}, op) {
		return nil
	}
	return relations.Errorf(relations.ErrInvalid,
		"with `sync`, a file lists what there is, by link, put, merge and declare, so it cannot have %s; import it without `sync`", op)
}

// SyncedClaimants returns those whose claims a sync of a dataset goes by: the dataset's own, and its move marks.
func SyncedClaimants(dataset string) []string {
	claimant := DatasetClaimant(dataset)
	return []string{claimant, movedClaimant(claimant)}
}

// restate gives the dataset's claim on a key the values that are the dataset's after the file. written is those of its lines.
// With prune, it returns the content without what the dataset wrote earlier and the file no longer has.
func (f File) restate(key relations.Link, claims *claimRewrite, c content, written valueSet, prune bool) content {
	written = written.sorted()
	earlier := claims.current.assertionBy(f.Claimant).values
	var stale valueSet
	next := assertion{values: make(valueSet, 0, len(written))}
	judge := func(hash uint64, isUnstated func() bool) {
		switch {
		case written.has(hash):
			next.values = append(next.values, hash)
		case !earlier.has(hash):
		case prune && !isUnstated():
			stale = append(stale, hash)
		default:
			next.values = append(next.values, hash)
		}
	}
	if c.assetType != "" {
		judge(hashAssetType(c.assetType), func() bool { return f.Sync.Unstated.AssetTypes })
	}
	object.EachLeaf(c.properties, func(leaf object.Leaf) {
		judge(hashLeaf(leaf), func() bool { return f.Sync.Unstated.Property != nil && f.Sync.Unstated.Property(leaf.Property()) })
	})

	next.values = next.values.sorted()
	if f.Sync != nil {
		next.former = [...][]relations.Entity{f.Sync.FormerNames[key.Source], f.Sync.FormerNames[key.Target]}
	}
	claims.current = claims.current.set(next.claimOf(f.Claimant))
	if stale == nil {
		return c
	}
	return f.without(c, stale, claims.current)
}

// without removes the stale values that no dataset has a claim on.
func (f File) without(c content, stale valueSet, claimants Claimants) content {
	for _, claim := range claimants {
		stale = slices.DeleteFunc(stale, assertionOf(claim).values.has)
	}
	stale = stale.sorted()
	if stale.has(hashAssetType(c.assetType)) {
		c.assetType = ""
	}
	c.properties = object.WithoutLeaves(c.properties, func(leaf object.Leaf) bool { return stale.has(hashLeaf(leaf)) })
	return c
}

// settle follows a link's last line, in a file that has a dataset.
func (l *LinkLines) settle() {
	r, sync := &l.rewrite, l.file.Sync
	if !r.present || !l.stated && !l.released {
		return
	}
	if sync == nil {
		if l.written != nil { // Otherwise the stored properties, which stay, may not have been read.
			l.file.restate(l.stored.Link, &r.claims, content{properties: l.written}, valueSet{}.add(content{properties: l.written}), false)
		}
		return
	}

	r.claims.current = r.claims.current.withoutMoveMark(l.file.Claimant)
	current := content{properties: r.currentProperties(l.stored.Properties)}
	current = l.file.restate(l.stored.Link, &r.claims, current, valueSet{}.add(content{properties: l.written}), !sync.Unstated.RelationProperties)
	r.link(NoClaim, current.properties)
	if l.released {
		r.claims.release(l.file.Claimant)
		if !slices.ContainsFunc(r.claims.current, func(claim string) bool { return isDataset(claim) || isLease(claim) }) {
			r.unlink()
		}
	}
}

// keepOthers returns a line's properties for a link, with those of the link that the line does not have.
func (l *LinkLines) keepOthers(properties []byte) ([]byte, error) {
	filled, err := object.Fill(properties, l.rewrite.currentProperties(l.stored.Properties))
	if err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "with those that %s has, properties %v", l.stored.Link, err)
	}
	return filled, nil
}

// growth is that of a [LinkResult].
func (l *LinkLines) growth() int16 {
	switch {
	case l.file.Sync == nil:
	case l.held && !l.rewrite.present:
		return -1
	case !l.held && l.stated:
		return 1
	}
	return 0
}

// settle follows a record's last line, in a file that has a dataset.
func (r *RecordLines) settle() {
	current, claims := &r.rewrite.current, &r.rewrite.claims
	if !exists(*current) || !r.stated && !r.mentioned && !r.released {
		return
	}
	claims.assert(r.file.Claimant)
	prune := r.file.Sync != nil && (r.stated || r.released)
	c := r.file.restate(relations.Link{Source: current.Entity}, claims, content{current.AssetType, current.Properties}, r.written, prune)
	current.AssetType, current.Properties = c.assetType, c.properties
	if r.released {
		r.rewrite.release(r.file.Claimant)
	}
}

// keepOthers makes a put leave what it does not name, as a merge does. Unlike a merge, it still stores a null.
func (r *RecordLines) keepOthers(put relations.Change) (_ relations.Change, err error) {
	before := r.beforeLines.current
	put.AssetType, put.Owner = cmp.Or(put.AssetType, before.AssetType), before.Owner
	if put.Properties, err = object.Fill(put.Properties, before.Properties); err != nil {
		return put, relations.Errorf(relations.ErrInvalid, "with those that %s has, properties %v", before.Entity, err)
	}
	return put, nil
}
