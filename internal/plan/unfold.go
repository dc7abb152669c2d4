package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/relations"
)

// Unfolds reports whether what a change comes to depends on the stored relations.
func Unfolds(c relations.Change) bool { return c.Op == relations.OpMove || c.Op == relations.OpDelete }

// Unfold visits resolved changes in order, with each move and delete turned into the unlinks,
// link and clears that it comes to. It checks no rule, and asks the store for nothing that
// matters but spans. The changes that it refuses go to refused, and the rest carry on.
// If the changes involve too many relations, it stops with a [relations.ErrTooLarge].
func Unfold(ctx context.Context, store Store, changes []relations.Change, visit func(position int, c relations.Change), refused func(ChangeError)) error {
	w := NewDraft(store).begin(0)
	// Asking about a link would have the draft take the store's silence for its absence.
	unfolding := slices.DeleteFunc(slices.Clone(changes), func(c relations.Change) bool { return !Unfolds(c) })
	if err := w.prepare(ctx, w.Vocabulary, unfolding); err != nil {
		return err
	}
	if err := w.prepareCascades(ctx, changes); err != nil {
		return err
	}
	for i, change := range changes {
		w.observe = func(c relations.Change) { visit(i, c) }
		var err error
		switch link := change.Link(); change.Op {
		case relations.OpMove:
			if err = w.move(i, change); err == nil {
				visit(i, relations.NewLink(link.Source, link.Type, link.Target))
			}
		case relations.OpDelete:
			err = w.delete(ctx, change)
		case relations.OpLink, relations.OpUnlink:
			w.set(link, change.Op == relations.OpLink)
			visit(i, change)
		default:
			visit(i, change)
		}
		if refusal, ok := blame(i, err).(ChangeError); ok && !errors.Is(err, relations.ErrTooLarge) { //nolint:errorlint // blame does not wrap it.
			refused(refusal)
		} else if err != nil {
			return err
		}
	}
	return nil
}
