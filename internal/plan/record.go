package plan

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/object"
	"github.com/armp/armp/relations"
)

// Rewrite is a record on its way through some changes.
type Rewrite struct {
	stored, current relations.Record
	// named is set once a change has named a generation, which then counts even with the old content.
	named bool
}

// NewRewrite starts from a stored record, or from an entity that has none.
func NewRewrite(stored relations.Record) Rewrite { return Rewrite{stored: stored, current: stored} }

// Take makes a normalized put, merge or clear.
func (r *Rewrite) Take(change relations.Change) error {
	old, next := r.current, relations.Record{Entity: change.Entity(), AssetType: change.AssetType, Properties: change.Properties}
	next.Owner, next.TTL = change.Owner, change.TTL
	named := change.Generation != nil
	if named && exists(old) && *change.Generation < *old.Generation {
		return relations.Errorf(relations.ErrOldGeneration, "the record of %s is at generation %d, which is past %d", next.Entity, *old.Generation, *change.Generation)
	}
	switch change.Op {
	case relations.OpClear:
		r.current = next
		return nil
	case relations.OpMerge:
		var err error
		if next.Properties, err = object.Merge(old.Properties, change.Properties); err != nil {
			return relations.Errorf(relations.ErrInvalid, "once merged, properties %v", err)
		}
		if next.Lease = old.Lease; next.AssetType == "" {
			next.AssetType = old.AssetType
		}
	}

	switch same := exists(old) && sameContent(old, next); {
	case named && exists(old) && *change.Generation == *old.Generation && !same:
		return relations.Errorf(relations.ErrSameGeneration, "the record of %s is at generation %d already, with other content", next.Entity, *old.Generation)
	case named:
		next.Generation, r.named = change.Generation, true
	case same: // Another owner, or one that is back, is no new generation.
		next.Generation = old.Generation
	case exists(old) && *old.Generation == relations.MaxGeneration:
		return relations.Errorf(relations.ErrConflict, "the record of %s is at the last generation, %d; clear it to start again", next.Entity, *old.Generation)
	case exists(old):
		next.Generation = new(*old.Generation + 1)
	default:
		next.Generation = new(int64(0))
	}
	r.current = next
	return nil
}

// Result returns the record, without a generation if there is none, and whether that differs from the stored one.
func (r *Rewrite) Result() (_ relations.Record, changed bool) {
	was, is := r.stored, r.current
	if !exists(was) || !exists(is) {
		return is, exists(was) != exists(is)
	}
	changed = !sameContent(was, is) || r.named && *is.Generation > *was.Generation
	// A clear in between does not start the count again, since only the net effect counts.
	if changed && *is.Generation <= *was.Generation {
		is.Generation = new(min(*was.Generation+1, relations.MaxGeneration))
	}
	if !changed {
		is.Generation = was.Generation
	}
	return is, changed || was.Owner != is.Owner || !was.OrphanSince.Equal(is.OrphanSince)
}

func exists(record relations.Record) bool { return record.Generation != nil }

func sameContent(a, b relations.Record) bool {
	return a.AssetType == b.AssetType && reflect.DeepEqual(a.TTL, b.TTL) && bytes.Equal(a.Properties, b.Properties)
}

// CheckRecordRevision refuses a change whose ifRecordRevision is not that of the stored record.
func CheckRecordRevision(stored relations.Record, change relations.Change) error {
	switch want := change.IfRecordRevision; {
	case want == nil || *want == stored.RecordRevision:
		return nil
	case !exists(stored):
		return relations.Errorf(relations.ErrRevisionMismatch, "ifRecordRevision is %d, but %s has no record", *want, change.Entity())
	default:
		return relations.Errorf(relations.ErrRevisionMismatch, "ifRecordRevision is %d, but the record of %s is at revision %d", *want, change.Entity(), stored.RecordRevision)
	}
}

// recordChange is a rewrite, with the position of its last change.
type recordChange struct {
	Rewrite
	position int
}

func (w *write) changeRecord(position int, change relations.Change) error {
	pending, ok := w.newRecords[change.Entity()]
	if !ok {
		pending.Rewrite = NewRewrite(w.records[change.Entity()].Record)
	}
	if change.Op == relations.OpMerge {
		if w.mergedBytes += len(pending.current.Properties); w.mergedBytes > MaxBytes {
			return errTooManyBytes
		}
	}
	pending.position = position
	err := pending.Take(change)
	w.newRecords[change.Entity()] = pending
	return err
}

func (w *write) addRecordsEffect(effect *Effect) {
	for _, entity := range slices.SortedFunc(maps.Keys(w.newRecords), relations.Entity.Compare) {
		pending := w.newRecords[entity]
		record, changed := pending.Result()
		if exists(record) && exists(pending.stored) {
			effect.Reasserted = append(effect.Reasserted, relations.Link{Source: entity})
		}
		switch {
		case changed && exists(record):
			record.RecordRevision = w.revision
			effect.Records = append(effect.Records, record)
		case changed:
			effect.Cleared = append(effect.Cleared, entity)
		}
	}
}
