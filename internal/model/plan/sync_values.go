package plan

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// Every file that has a dataset notes which values it has written. A sync also removes those that the dataset has stopped asserting.

// statement is what a file says of one key's values.
type statement struct {
	// written has those of its lines, and mentioned those of its rows under an old name, which are neither written nor removed.
	written, mentioned valueSet
	// complete is set if what the dataset wrote earlier, and the file now lacks, is to go.
	complete bool
}

// restate gives the dataset's claim on a key the values that are the dataset's after the file,
// and returns the key's content without those that are to go.
func (f File) restate(key relations.Link, claims *claimRewrite, c content, s statement) content {
	written, mentioned := s.written.sorted(), s.mentioned.sorted()
	earlier := claims.current.assertionBy(f.Claimant).values
	var stale valueSet
	next := assertion{values: make(valueSet, 0, len(written))}
	judge := func(hash uint64, isUnstated func() bool) {
		switch {
		case written.has(hash):
			next.values = append(next.values, hash)
		case !earlier.has(hash):
		case s.complete && !mentioned.has(hash) && !isUnstated():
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
	return c.without(stale, claims.current)
}

// without removes the stale values that no dataset has a claim on.
func (c content) without(stale valueSet, claimants Claimants) content {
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
	s := statement{written: valueSet{}.add(content{properties: l.written}), complete: sync != nil && !sync.Unstated.RelationProperties}
	if sync == nil {
		if l.written != nil { // Otherwise the stored properties, which stay, may not have been read.
			l.file.restate(l.stored.Link, &r.claims, content{properties: l.written}, s)
		}
		return
	}

	r.claims.current = r.claims.current.withoutMoveMark(l.file.Claimant)
	current := l.file.restate(l.stored.Link, &r.claims, content{properties: r.currentProperties(l.stored.Properties)}, s)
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
	// A mention keeps the dataset's claim but makes none, or a later sync could delete an entity that the file only pointed at.
	if !exists(*current) || !r.stated && !r.mentioned && !r.released || !claims.current.has(r.file.Claimant) {
		return
	}
	r.statement.complete = r.file.Sync != nil && (r.stated || r.released)
	c := r.file.restate(relations.Link{Source: current.Entity}, claims, content{current.AssetType, current.Properties}, r.statement)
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
