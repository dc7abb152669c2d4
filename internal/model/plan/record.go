package plan

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// RecordRewrite is a record on its way through some changes.
type RecordRewrite struct {
	// stored has a hash in place of its properties, so that a write holds one version of each record and not two.
	stored     relations.Record
	storedHash [sha256.Size]byte
	current    relations.Record
	// named is set once a change has named a generation, which then counts even with the old content.
	named  bool
	claims claimRewrite
}

// newRecordRewrite starts from a stored record, or from an entity that has none.
func newRecordRewrite(stored relations.Record, claimants Claimants) RecordRewrite {
	r := RecordRewrite{stored: stored, storedHash: sha256.Sum256(stored.Properties), current: stored, claims: newClaimRewrite(claimants, exists(stored))}
	r.stored.Properties = nil
	return r
}

// take makes a normalized put, merge or clear for a claimant.
func (r *RecordRewrite) take(change relations.Change, claimant string) error {
	old := r.current
	if change.Generation != nil && exists(old) && *change.Generation < *old.Generation {
		return relations.Errorf(relations.ErrOldGeneration, "the record of %s is at generation %d, which is past %d", old.Entity, *old.Generation, *change.Generation)
	}
	next := relations.Record{Entity: old.Entity}
	switch change.Op { //nolint:exhaustive // Only the kinds that change one record come here. Any other is refused.
	case relations.OpClear:
		r.clear()
		return nil
	case relations.OpPut:
		next.AssetType, next.Properties = change.AssetType, change.Properties
		next.Owner, next.TTL = change.Owner, change.TTL
	case relations.OpMerge:
		merged, err := object.Merge(old.Properties, change.Properties)
		if err != nil {
			return relations.Errorf(relations.ErrInvalid, "once merged, properties %v", err)
		}
		next.AssetType, next.Properties, next.Lease = cmp.Or(change.AssetType, old.AssetType), merged, old.Lease
	default:
		return errUnknownOp(change.Op)
	}

	generation, err := nextGeneration(old, next, change.Generation)
	if err != nil {
		return err
	}
	next.Generation = &generation
	r.current, r.named = next, r.named || change.Generation != nil
	r.claims.assert(claimant)
	return nil
}

// nextGeneration returns the generation of the content in next. named is the one that the change asks for, if any.
func nextGeneration(old, next relations.Record, named *int64) (int64, error) {
	if !exists(old) {
		return *cmp.Or(named, new(int64)), nil
	}
	same := sameSettings(old, next) && bytes.Equal(old.Properties, next.Properties)
	switch {
	case named != nil && *named == *old.Generation && !same:
		return 0, relations.Errorf(relations.ErrSameGeneration, "the record of %s is at generation %d already, with other content", old.Entity, *old.Generation)
	case named != nil:
		return *named, nil
	case same: // Another owner, or one that is back, is no new generation.
		return *old.Generation, nil
	case *old.Generation == relations.MaxGeneration:
		return 0, relations.Errorf(relations.ErrConflict, "the record of %s is at the last generation, %d; clear it to start again", old.Entity, *old.Generation)
	}
	return *old.Generation + 1, nil
}

func (r *RecordRewrite) clear() { r.current = relations.Record{Entity: r.current.Entity} }

// release removes a claim, and with the last one the record.
func (r *RecordRewrite) release(claimant string) {
	if r.claims.release(claimant) {
		r.clear()
	}
}

// RecordResult is the net effect on a record.
type RecordResult struct {
	// Part is [Clears], [Puts] or [Unchanged].
	Part Part
	// Record has no generation if there is none.
	Record relations.Record
	ClaimsResult
}

func (r *RecordRewrite) result() RecordResult {
	was, is := r.stored, r.current
	result := RecordResult{Record: is, ClaimsResult: r.claims.result(exists(is))}
	switch {
	case !exists(is) && exists(was):
		result.Part = Clears
	case !exists(is):
	case !exists(was):
		result.Part = Puts
	case !sameSettings(was, is) || sha256.Sum256(is.Properties) != r.storedHash || r.named && *is.Generation > *was.Generation:
		// A clear in between does not start the count again, since only the net effect counts.
		result.Part = Puts
		result.Record.Generation = new(max(*is.Generation, min(*was.Generation+1, relations.MaxGeneration)))
	default:
		result.Record.Generation, result.Record.RecordRevision = was.Generation, was.RecordRevision
		if was.Owner != is.Owner || !was.OrphanSince.Equal(is.OrphanSince) {
			result.Part = Puts
		}
	}
	return result
}

func exists(record relations.Record) bool { return record.Generation != nil }

// sameSettings compares what counts as content beside the properties.
func sameSettings(a, b relations.Record) bool {
	return a.AssetType == b.AssetType && reflect.DeepEqual(a.TTL, b.TTL)
}

// checkRecordRevision refuses a change whose ifRecordRevision is not that of the stored record.
func checkRecordRevision(stored relations.Record, change relations.Change) error {
	switch want := change.IfRecordRevision; {
	case want == nil || *want == stored.RecordRevision:
		return nil
	case !exists(stored):
		return relations.Errorf(relations.ErrRevisionMismatch, "ifRecordRevision is %d, but %s has no record", *want, stored.Entity)
	default:
		return relations.Errorf(relations.ErrRevisionMismatch, "ifRecordRevision is %d, but the record of %s is at revision %d", *want, stored.Entity, stored.RecordRevision)
	}
}

func (w *write) runRecordChange(_ context.Context, position int, change relations.Change) error {
	edit := w.editRecord(w.addNode(change.Entity()))
	edit.position = position
	before := len(edit.current.Properties)
	if change.Op == relations.OpMerge {
		w.mergedBytes += before
	}
	if w.mergedBytes > MaxBytes {
		return errTooManyBytes
	}
	if err := edit.take(change, w.claimant); err != nil {
		return err
	}
	w.memory.Used += len(edit.current.Properties) - before
	if change.Owner != "" {
		w.setLeasedLinks(position, change.Entity(), w.leased[position])
	}
	return nil
}

// clearRecord needs to know no more of a record than whether it exists.
func (w *write) clearRecord(id nodeID) {
	if edit := w.recordEdits[id]; edit != nil {
		edit.clear()
	} else if n := w.nodes.at(id); n.hasRecord && !n.cleared {
		n.cleared = true
		w.cleared = append(w.cleared, id)
		w.memory.Used += clearBytes
	}
	if w.trace != nil {
		w.trace(step{part: Clears, node: id})
	}
}

// editRecord returns the edit of a record that has been loaded.
func (w *write) editRecord(id nodeID) *recordEdit {
	if edit := w.recordEdits[id]; edit != nil {
		return edit
	}
	known := w.record(id)
	edit := &recordEdit{RecordRewrite: newRecordRewrite(known.Record, known.claimants)}
	switch {
	case known.unsaved:
		w.memory.Used += len(known.Properties)
	case exists(known.Record):
		// The edit takes the properties over. If the write is refused, the store still has them.
		w.records[id].Properties = nil
	}
	if n := w.nodes.at(id); n.cleared {
		n.cleared = false
		edit.clear()
	}
	w.recordEdits[id] = edit
	w.memory.Used += editBytes + 2*recordBytes
	return edit
}

// currentRecord returns a loaded record as the changes so far have left it.
func (w *write) currentRecord(id nodeID) relations.Record {
	if edit := w.recordEdits[id]; edit != nil {
		return edit.current
	}
	if w.nodes.at(id).cleared {
		return relations.Record{Entity: w.entity(id)}
	}
	return w.record(id).Record
}

func (w *write) addRecordsEffect(effect *Effect) {
	effect.Cleared = slices.Grow(effect.Cleared, len(w.cleared))
	for _, id := range w.cleared {
		if w.nodes.at(id).cleared {
			effect.Cleared = append(effect.Cleared, w.entity(id))
		}
	}
	for _, edit := range w.recordEdits {
		edit.outcome = edit.result()
		if edit.outcome.Part == Puts {
			edit.outcome.Record.RecordRevision = w.revision
		}
		effect.addRecord(edit.outcome)
	}
	slices.SortFunc(effect.Cleared, relations.Entity.Compare)
	slices.SortFunc(effect.Records, func(a, b relations.Record) int { return a.Compare(b.Entity) })
}

func (w *write) acceptRecords() {
	for _, id := range w.cleared {
		w.nodes.at(id).cleared = false
		w.setRecord(id, nil)
	}
	for id, edit := range w.recordEdits {
		if exists(edit.outcome.Record) {
			w.setRecord(id, &knownRecord{Record: edit.outcome.Record, claimants: edit.outcome.Claimants, unsaved: true})
		} else {
			w.setRecord(id, nil)
		}
	}
}
