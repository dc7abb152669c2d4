package plan

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// File is how the lines of an import bear on each key. The importer passes it one key's lines at a
// time, in their order, so memory does not grow with the file.
type File struct {
	// Claimant is who asserts the file's links and records.
	Claimant string
	// Replace releases the claimant's claim on each key that has no line.
	Replace bool
	// Sync, if set, has it take back all that the claimant has asserted and the file lacks.
	Sync *Sync
	// MarksMoves must be set for a file with no dataset, in a tenant that has claims.
	MarksMoves bool
	// Overwrite lets a line change a record that is at or past the generation which the line names.
	Overwrite bool
	// Ordered is false if the lines' order has no meaning, so that none may overrule another.
	Ordered bool
}

// StoredLink is a link as it is before a write.
type StoredLink struct {
	Link       relations.Link
	Exists     bool
	Properties []byte
	Claimants  Claimants
}

// LinkLines is one link's lines so far.
type LinkLines struct {
	file    File
	stored  StoredLink
	rewrite LinkRewrite
	// Line is that of the last change.
	Line, propertiesLine int
	// named is set by any change, stated by a link that is no part of a rename, and released by an [OpRelease].
	named, stated, released bool
	// held is set if a sync's dataset had the link, once any rename had passed it on.
	held bool
	// written is the last properties that a line has stated.
	written []byte
}

// Link starts on a link's lines.
func (f File) Link(stored StoredLink) LinkLines {
	l := LinkLines{file: f, stored: stored, rewrite: newLinkRewrite(stored.Exists, stored.Claimants)}
	if f.Sync != nil {
		l.rewrite.claims.reversible, l.held = true, stored.Claimants.heldBy(f.Claimant)
	}
	return l
}

// Take makes a link or an unlink, or a step of a sync. A refusal is a [ChangeError] whose position is a line.
func (l *LinkLines) Take(line int, step Step) error {
	l.Line, l.named = cmp.Or(line, l.Line), true
	switch step.Op { //nolint:exhaustive // Only the kinds that change one link come here. Any other is refused.
	case relations.OpLink:
		if step.Claimants == nil {
			return l.state(line, step.Properties)
		}
		l.rewrite.link(l.file.Claimant, step.Properties)
	case relations.OpUnlink, OpDrop:
		l.rewrite.unlink()
	case OpRelease:
		l.released = true
	default:
		return blame(line, errUnknownOp(step.Op))
	}
	l.stated, l.written = false, nil
	if step.Claimants != nil {
		l.rewrite.claims.replace(step.Claimants, l.rewrite.present)
		l.held = step.Claimants.heldBy(l.file.Claimant)
	}
	return nil
}

// state takes a link that the file itself has.
func (l *LinkLines) state(line int, properties []byte) (err error) {
	l.stated = true
	if properties != nil {
		earlier, earlierLine := l.written, l.propertiesLine
		l.written, l.propertiesLine = properties, line
		if !l.file.Ordered && earlier != nil && !bytes.Equal(earlier, properties) {
			return blame(earlierLine, relations.Errorf(relations.ErrInvalid, "line %d gives %s other properties", line, l.stored.Link))
		}
		if l.file.Sync != nil {
			if properties, err = l.keepOthers(properties); err != nil {
				return blame(line, err)
			}
			l.written, _ = object.Fill(l.written, earlier) // That is no more than the link has.
		}
	}
	l.rewrite.link(l.file.Claimant, properties)
	return nil
}

// Current returns the link as the lines so far have left it.
func (l *LinkLines) Current() StoredLink {
	r := &l.rewrite
	return StoredLink{Link: l.stored.Link, Exists: r.present, Properties: r.currentProperties(l.stored.Properties), Claimants: r.claims.current}
}

// Result returns the net effect, after the last line.
func (l *LinkLines) Result() LinkResult {
	if l.file.Replace && !l.named {
		l.rewrite.release(l.file.Claimant)
	}
	if isDataset(l.file.Claimant) {
		l.settle()
	}
	if claims := &l.rewrite.claims; l.released && !l.rewrite.present && !l.stored.Claimants.heldBy(l.file.Claimant) {
		// Only history showed that a move made this link, and would not show it again after a revert. So a revert brings it back with a mark.
		claims.reversible, claims.restored = false, Claimants{Manual}.with(MovedClaimant(l.file.Claimant))
	}
	result := l.rewrite.result(l.stored.Properties)
	result.Growth = l.growth()
	return result
}

// RecordLines is one record's lines so far.
type RecordLines struct {
	file    File
	stored  relations.Record
	rewrite RecordRewrite
	// beforeLines is the rewrite before the file's own lines, but after any rename.
	beforeLines RecordRewrite
	// Line is that of the last change.
	Line int
	// named is set by any change, and stated by a put or a merge that is no part of a rename. The others are for the steps of a sync.
	named, stated, mentioned, released bool
	// combined is all of an unordered file's lines as one.
	combined content
	// statement has the values in a dataset's lines.
	statement statement
}

// Record starts on a record's lines. stored has no generation if there is none.
func (f File) Record(stored relations.Record, claimants Claimants) RecordLines {
	rewrite := newRecordRewrite(stored, claimants)
	rewrite.claims.reversible = f.Sync != nil
	return RecordLines{file: f, stored: stored, rewrite: rewrite, beforeLines: rewrite}
}

// Take makes a change that [File.Expand] has visited, or a step of a sync. A refusal is a [ChangeError] whose position is a line.
// A file cannot start a lease, so a put with an owner keeps the lease that the stored record has.
func (r *RecordLines) Take(line int, step Step) error {
	switch step.Op { //nolint:exhaustive // take has all the kinds of change.
	case OpMention:
		r.mentioned, r.statement.mentioned = true, r.statement.mentioned.add(content{step.AssetType, step.Properties})
	case OpRelease:
		r.released = true
	case OpDrop:
		r.rewrite.clear()
	default:
		return blame(line, r.take(line, step))
	}
	return nil
}

func (r *RecordLines) take(line int, step Step) error {
	scope, err := ScopeOf(step.Op)
	if err != nil {
		return err
	}
	change := step.Change
	if err := checkRecordRevision(r.stored, change); err != nil || scope == Neighborhood {
		return err
	}
	if step.Claimants == nil {
		if change, err = r.state(change); err != nil {
			return err
		}
	}
	r.Line, r.named = line, true

	if change.Owner != "" {
		change.TTL = r.stored.TTL
	}
	if current := r.rewrite.current; r.file.Overwrite && change.Generation != nil && exists(current) && *change.Generation <= *current.Generation {
		change.Generation = nil
	}
	if err := r.rewrite.take(change, r.file.Claimant); err != nil {
		return r.explainGeneration(err)
	}
	if change.Owner != "" {
		r.rewrite.current.Lease = r.stored.Lease
	}
	if step.Claimants != nil {
		r.rewrite.claims.replace(step.Claimants, exists(r.rewrite.current))
		r.beforeLines, r.stated = r.rewrite, false
	}
	return nil
}

// state notes a change that the file itself has, and returns what is to be made of it.
func (r *RecordLines) state(change relations.Change) (_ relations.Change, err error) {
	if isDataset(r.file.Claimant) {
		r.statement.written = r.statement.written.add(content{change.AssetType, change.Properties})
	}
	if !r.file.Ordered {
		if err := r.combine(content{change.AssetType, change.Properties}); err != nil {
			return change, err
		}
		change.AssetType, change.Properties, r.rewrite = r.combined.assetType, r.combined.properties, r.beforeLines
	}
	r.stated = true
	if r.file.Sync != nil && change.Op == relations.OpPut {
		return r.keepOthers(change)
	}
	return change, nil
}

// explainGeneration words a refusal for someone who imports an export, and has never named a generation.
func (r *RecordLines) explainGeneration(err error) error {
	const wayOn = "use `overwrite` to store the file's version, or leave the line out to keep the tenant's"
	switch {
	case errors.Is(err, relations.ErrOldGeneration):
		return relations.Errorf(relations.ErrOldGeneration, "the record of %s has changed since the file was made: %s", r.stored.Entity, wayOn)
	case errors.Is(err, relations.ErrSameGeneration):
		return relations.Errorf(relations.ErrSameGeneration, "the record of %s has been edited in the file, or made anew since the file was: %s", r.stored.Entity, wayOn)
	}
	return err
}

// Current returns the record as the lines so far have left it. It has no generation if there is none.
func (r *RecordLines) Current() (relations.Record, Claimants) {
	return r.rewrite.current, r.rewrite.claims.current
}

// combine joins a line's content with that of the earlier ones, unless their order would matter.
func (r *RecordLines) combine(line content) error {
	earlier := r.combined
	if earlier.properties == nil {
		r.combined = line
		return nil
	}
	forward, err := object.Merge(earlier.properties, line.properties)
	if err != nil {
		return relations.Errorf(relations.ErrInvalid, "with earlier rows, properties %v", err)
	}
	if backward, _ := object.Merge(line.properties, earlier.properties); !bytes.Equal(forward, backward) {
		return relations.Errorf(relations.ErrInvalid, "an earlier row, at line %d or before, gives a property of %s another value", r.Line, r.stored.Entity)
	}
	assetType := cmp.Or(earlier.assetType, line.assetType)
	if line.assetType != "" && line.assetType != assetType {
		return relations.Errorf(relations.ErrInvalid, "an earlier row, at line %d or before, gives %s the asset type %s", r.Line, r.stored.Entity, assetType)
	}
	r.combined = content{assetType, forward}
	return nil
}

// Result returns the net effect, after the last line. It has not been checked against a schema.
func (r *RecordLines) Result() RecordResult {
	if r.file.Replace && !r.named {
		r.rewrite.release(r.file.Claimant)
	}
	if isDataset(r.file.Claimant) {
		r.settle()
	}
	return r.rewrite.result()
}
