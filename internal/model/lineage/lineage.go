// Package lineage follows an entity back through its renames, and reads its past under each name that it has had.
package lineage

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// MaxRenames is the most renames that are followed for one entity, since each costs queries on every page.
const MaxRenames = 100

// Reader reads the history and the lives of an entity under all of its names.
type Reader struct{ model.HistoryReader }

// span is a name, for the stretch of the log in which it was one entity's. A rename falls between its revision's removals and
// its additions. So the old name has the unlinks and the clear, and the new name has the links and the put.
type span struct {
	name relations.Entity
	// It has the places after after, up to and including until.
	after, until model.Position
}

func (s span) has(p model.Position) bool { return compare(p, s.after) > 0 && compare(p, s.until) <= 0 }

func compare(a, b model.Position) int {
	return cmp.Or(cmp.Compare(a.Revision, b.Revision), cmp.Compare(a.Ordinal, b.Ordinal))
}

// trace returns the spans of the entity that has a name at the reader's version, through the renames from revision first on.
func trace(ctx context.Context, reader model.HistoryReader, name relations.Entity, first int64) ([]span, error) {
	spans := []span{{name: name, until: model.EndOf(reader.Version().Revision)}}
	for i := 0; i < len(spans); i++ {
		name := spans[i].name
		// Beside the renames to the name, one may have taken it from another entity.
		renames, err := reader.RenamesOf(ctx, name, first, spans[i].until.Revision-1, MaxRenames+2)
		if err != nil {
			return nil, err
		}
		for _, rename := range renames {
			if rename.Position.Revision < spans[i].after.Revision {
				break
			}
			if rename.From == name || !rename.Merged {
				spans[i].after = rename.LastRemoval
			}
			if rename.To == name {
				spans = append(spans, span{name: rename.From, until: rename.LastRemoval})
			}
		}
		if len(spans) > 1+MaxRenames {
			return nil, relations.Errorf(relations.ErrTooLarge,
				"%s has come from over %d renames and merges; give a later since, or ask for one name at a time", spans[0].name, MaxRenames)
		}
	}
	return spans, nil
}

// History also sets RenamedFrom on the changes of renames, which is all that it adds to a scan of the whole tenant.
func (r Reader) History(ctx context.Context, scan model.HistoryScan) ([]model.Logged, error) {
	reader := r.HistoryReader
	if scan.Entity == (relations.Entity{}) {
		changes, err := reader.History(ctx, scan)
		if err != nil {
			return nil, err
		}
		return changes, mark(ctx, reader, changes, nil)
	}
	spans, err := trace(ctx, reader, scan.Entity, scan.First)
	if err != nil {
		return nil, err
	}
	inOrder := func(a, b model.Logged) int { return compare(a.Position, b.Position) }
	if scan.NewestFirst {
		inOrder = func(a, b model.Logged) int { return compare(b.Position, a.Position) }
	}

	var changes []model.Logged
	for _, s := range spans {
		more, err := s.history(ctx, reader, scan)
		if err != nil {
			return nil, err
		}
		changes = append(changes, more...)
		slices.SortFunc(changes, inOrder)
		// A relation between two entities that were merged is in the history of both.
		changes = slices.CompactFunc(changes, func(a, b model.Logged) bool { return a.Position == b.Position })

		var full bool
		changes, full = cut(changes, scan)
		switch {
		case full && scan.NewestFirst:
			scan.First = changes[len(changes)-1].Revision
		case full:
			scan.Last = changes[len(changes)-1].Revision
		}
	}
	return changes, mark(ctx, reader, changes, spans)
}

// history returns the first of a scan's changes that are in the span.
func (s span) history(ctx context.Context, reader model.HistoryReader, scan model.HistoryScan) ([]model.Logged, error) {
	scan.Entity, scan.First, scan.Last = s.name, max(scan.First, s.after.Revision), min(scan.Last, s.until.Revision)
	if scan.First > scan.Last {
		return nil, nil
	}
	switch end := (model.Position{Revision: s.until.Revision, Ordinal: s.until.Ordinal + 1}); {
	case scan.NewestFirst && (scan.After == model.Position{} || compare(end, scan.After) < 0):
		scan.After = end
	case !scan.NewestFirst && compare(s.after, scan.After) > 0:
		scan.After = s.after
	}
	changes, err := reader.History(ctx, scan)
	return slices.DeleteFunc(changes, func(change model.Logged) bool { return !s.has(change.Position) }), err
}

// cut ends a list where a reader would have stopped. Beyond that, a span may have had changes that were not read.
func cut(changes []model.Logged, scan model.HistoryScan) (_ []model.Logged, full bool) {
	bytes := 0
	for i := range changes {
		bytes += len(changes[i].Properties)
		if i+1 == scan.Limit || bytes > scan.MaxBytes {
			return slices.Delete(changes, i+1, len(changes)), true
		}
	}
	return changes, false
}

// mark sets RenamedFrom on those of some changes that are part of a rename. A relation whose ends
// were both renamed gets the old name of the end that is in a span, or else that of its source.
func mark(ctx context.Context, reader model.HistoryReader, changes []model.Logged, spans []span) error {
	var ends []model.ChangeEnd
	var owners []*model.Logged
	for i := range changes {
		change := &changes[i]
		own := endsOf(change)
		if len(own) == 2 && slices.ContainsFunc(spans, func(s span) bool { return s.name == own[1].Entity && s.has(change.Position) }) {
			slices.Reverse(own)
		}
		for _, end := range own {
			ends, owners = append(ends, end), append(owners, change)
		}
	}
	names, err := reader.RenamedFrom(ctx, ends)
	if err != nil {
		return err
	}
	for i, owner := range owners {
		owner.RenamedFrom = cmp.Or(owner.RenamedFrom, names[i])
	}
	return nil
}

func endsOf(change *model.Logged) []model.ChangeEnd {
	revision, removed := change.Revision, change.Op == relations.OpUnlink || change.Op == relations.OpClear
	switch link := change.Link(); {
	case change.EntityType != "":
		return []model.ChangeEnd{{Revision: revision, Removed: removed, Entity: change.Entity()}}
	case link.Source.Type != "":
		return []model.ChangeEnd{
			{Revision: revision, Removed: removed, Entity: link.Source, Form: relations.Form{Type: link.Type}, Far: link.Target},
			{Revision: revision, Removed: removed, Entity: link.Target, Form: relations.Form{Type: link.Type, Direction: relations.Up}, Far: link.Source},
		}
	}
	return nil
}

// Lives implements [model.HistoryReader]. A rename ends each relation under the old name, and starts it under the new one.
func (r Reader) Lives(ctx context.Context, scan model.LifetimeScan) ([]model.Life, error) {
	reader := r.HistoryReader
	spans, err := trace(ctx, reader, scan.Entity, scan.Since+1)
	if err != nil {
		return nil, err
	}
	var lives []model.Life
	for _, s := range spans {
		part := scan
		part.Entity, part.Since, part.Until = s.name, max(scan.Since, s.after.Revision), min(scan.Until, s.until.Revision-1)
		if part.Since > part.Until {
			continue
		}
		more, err := reader.Lives(ctx, part)
		if err != nil {
			return nil, err
		}
		lives = append(lives, more...)
		slices.SortStableFunc(lives, func(a, b model.Life) int { return compare(a.Position, b.Position) })
		lives = slices.CompactFunc(lives, func(a, b model.Life) bool { return a.Position == b.Position })
		lives = lives[:min(len(lives), scan.Limit)]
	}
	return lives, nil
}
