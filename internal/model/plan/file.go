package plan

import (
	"bytes"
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
	named                bool
}

// Link starts on a link's lines.
func (f File) Link(stored StoredLink) LinkLines {
	return LinkLines{file: f, stored: stored, rewrite: newLinkRewrite(stored.Exists, stored.Claimants)}
}

// Take makes a link or an unlink. A refusal is a [ChangeError] whose position is a line.
func (l *LinkLines) Take(line int, step Step) error {
	change, before, beforeLine := step.Change, l.rewrite, l.propertiesLine
	switch change.Op { //nolint:exhaustive // Only the kinds that change one link come here. Any other is refused.
	case relations.OpLink:
		l.rewrite.link(l.file.Claimant, change.Properties)
	case relations.OpUnlink:
		l.rewrite.unlink()
	default:
		return blame(line, errUnknownOp(change.Op))
	}
	if step.Claimants != nil {
		l.rewrite.claims.replace(step.Claimants, l.rewrite.present)
	}
	l.Line, l.named = line, true
	if change.Properties != nil {
		l.propertiesLine = line
	}
	if !l.file.Ordered && before.replaced && !bytes.Equal(before.properties, l.rewrite.properties) {
		return blame(beforeLine, relations.Errorf(relations.ErrInvalid, "line %d gives %s other properties", line, l.stored.Link))
	}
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
	return l.rewrite.result(l.stored.Properties)
}

// RecordLines is one record's lines so far.
type RecordLines struct {
	file    File
	stored  relations.Record
	rewrite RecordRewrite
	// Line is that of the last change.
	Line  int
	named bool
	// patch is all of an unordered file's lines as one.
	patch []byte
}

// Record starts on a record's lines. stored has no generation if there is none.
func (f File) Record(stored relations.Record, claimants Claimants) RecordLines {
	return RecordLines{file: f, stored: stored, rewrite: newRecordRewrite(stored, claimants)}
}

// Take makes a change that [File.Expand] has visited. A refusal is a [ChangeError] whose position is a line.
// A file cannot start a lease, so a put with an owner keeps the lease that the stored record has.
func (r *RecordLines) Take(line int, step Step) error {
	if err := r.take(line, step.Change); err != nil {
		return blame(line, err)
	}
	if step.Claimants != nil {
		r.rewrite.claims.replace(step.Claimants, exists(r.rewrite.current))
	}
	return nil
}

func (r *RecordLines) take(line int, change relations.Change) error {
	scope, err := ScopeOf(change.Op)
	if err != nil {
		return err
	}
	if err := checkRecordRevision(r.stored, change); err != nil || scope == Neighborhood {
		return err
	}
	if !r.file.Ordered && r.patch != nil {
		if change.Properties, err = r.combine(change.Properties); err != nil {
			return err
		}
		r.rewrite = newRecordRewrite(r.stored, r.rewrite.claims.stored)
	}
	r.Line, r.named, r.patch = line, true, change.Properties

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
	return nil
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

// combine joins a patch with the earlier ones, unless their order would matter.
func (r *RecordLines) combine(patch []byte) ([]byte, error) {
	forward, err := object.Merge(r.patch, patch)
	if err != nil {
		return nil, relations.Errorf(relations.ErrInvalid, "with earlier rows, properties %v", err)
	}
	if backward, _ := object.Merge(patch, r.patch); !bytes.Equal(forward, backward) {
		return nil, relations.Errorf(relations.ErrInvalid, "an earlier row, at line %d or before, gives a property of %s another value", r.Line, r.stored.Entity)
	}
	return forward, nil
}

// Result returns the net effect, after the last line. It has not been checked against a schema.
func (r *RecordLines) Result() RecordResult {
	if r.file.Replace && !r.named {
		r.rewrite.release(r.file.Claimant)
	}
	return r.rewrite.result()
}
