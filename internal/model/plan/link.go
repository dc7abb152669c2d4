package plan

import (
	"bytes"
	"context"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// LinkRewrite is a link on its way through some changes.
type LinkRewrite struct {
	existed, present bool
	// properties means nothing unless replaced is set. It is nil for none.
	replaced   bool
	properties []byte
	claims     claimRewrite
}

func newLinkRewrite(exists bool, claimants Claimants) LinkRewrite {
	return LinkRewrite{existed: exists, present: exists, claims: newClaimRewrite(claimants, exists)}
}

// link adds the link for a claimant. With nil for properties, it keeps those that it has.
func (r *LinkRewrite) link(claimant string, properties []byte) {
	if isLease(claimant) {
		r.claims.manual = r.present
		if !r.present { // Whoever wrote the link before its removal must not keep it from expiring.
			r.claims.current = nil
		}
	}
	r.claims.assert(claimant)
	r.present = true
	if properties != nil {
		r.replaced, r.properties = true, properties
	}
	if string(r.properties) == object.Empty {
		r.properties = nil
	}
}

func (r *LinkRewrite) unlink() { r.present, r.replaced, r.properties = false, true, nil }

// release removes a claim, and with the last one the link.
func (r *LinkRewrite) release(claimant string) {
	if r.claims.release(claimant) {
		r.unlink()
	}
}

// needsStoredProperties reports whether the result depends on them.
func (r *LinkRewrite) needsStoredProperties() bool { return r.existed && r.present && r.replaced }

// currentProperties returns those of a link that is present.
func (r *LinkRewrite) currentProperties(stored []byte) []byte {
	if r.existed && !r.replaced {
		return stored
	}
	return r.properties
}

// LinkResult is the net effect on a link.
type LinkResult struct {
	// Part is [Unlinks], [Links], [Updates] or [Unchanged].
	Part Part
	// Properties is set for the middle two, and nil for none.
	Properties []byte
	// Growth is 1 if a sync's dataset gains the link, and -1 if the sync removes one of the dataset's. A rename is neither.
	Growth int16
	ClaimsResult
}

func (r *LinkRewrite) result(storedProperties []byte) LinkResult {
	result := LinkResult{ClaimsResult: r.claims.result(r.present)}
	switch {
	case r.existed && !r.present:
		result.Part = Unlinks
	case r.present && !r.existed:
		result.Part, result.Properties = Links, r.properties
	case r.needsStoredProperties() && !bytes.Equal(r.properties, storedProperties):
		result.Part, result.Properties = Updates, r.properties
	}
	return result
}

func (w *write) runLink(_ context.Context, position int, change relations.Change) error {
	w.addLink(position, change.Link(), w.claimant, change.Properties)
	return nil
}

func (w *write) runUnlink(_ context.Context, _ int, change relations.Change) error {
	id, _ := w.addEdge(change.Link())
	w.removeLink(id)
	return nil
}

func (w *write) addLink(position int, link relations.Link, claimant string, properties []byte) edgeID {
	id, _ := w.addEdge(link)
	w.addUntraced(position, id, claimant, properties)
	if w.trace != nil {
		w.trace(step{part: Links, edge: id})
	}
	return id
}

func (w *write) addUntraced(position int, id edgeID, claimant string, properties []byte) *linkEdit {
	edit := w.editLink(id)
	if !edit.present {
		edit.position = position
	}
	edit.link(claimant, properties)
	w.memory.Used += len(properties) + edit.claims.current.bytes()
	w.set(id, true)
	return edit
}

func (w *write) removeLink(id edgeID) {
	w.removeUntraced(id)
	if w.trace != nil {
		w.trace(step{part: Unlinks, edge: id})
	}
}

func (w *write) removeUntraced(id edgeID) {
	if edit := w.linkEdits[id]; edit != nil {
		edit.unlink()
	} else if e := w.edges.at(id); e.present {
		e.removed = true
		w.removed = append(w.removed, id)
		w.memory.Used += removalBytes
	}
	w.set(id, false)
}

// editLink returns the edit of a link whose claimants have been loaded.
func (w *write) editLink(id edgeID) *linkEdit {
	if edit := w.linkEdits[id]; edit != nil {
		return edit
	}
	e := w.edges.at(id)
	edit := &linkEdit{LinkRewrite: newLinkRewrite(e.present || e.removed, w.claimants[id])}
	if e.removed {
		e.removed = false
		edit.unlink()
	}
	w.linkEdits[id] = edit
	w.memory.Used += editBytes
	return edit
}

func (w *write) addLinksEffect(ctx context.Context, effect *Effect) error {
	var query Query
	for id, edit := range w.linkEdits {
		if edit.needsStoredProperties() {
			query.Properties = append(query.Properties, w.link(id))
		}
	}
	if err := w.load(ctx, query); err != nil {
		return err
	}

	effect.Unlinked = slices.Grow(effect.Unlinked, len(w.removed))
	for _, id := range w.removed {
		if w.edges.at(id).removed {
			effect.Unlinked = append(effect.Unlinked, w.link(id))
		}
	}
	for id, edit := range w.linkEdits {
		effect.addLink(w.link(id), edit.result(w.properties[id]))
	}
	slices.SortFunc(effect.Unlinked, relations.Link.Compare)
	byLink := func(a, b model.LinkChange) int { return a.Link.Compare(b.Link) }
	slices.SortFunc(effect.Linked, byLink)
	slices.SortFunc(effect.Updated, byLink)
	return nil
}

func (w *write) acceptLinks() {
	for _, id := range w.removed {
		if e := w.edges.at(id); e.removed {
			e.removed = false
			w.setClaimants(id, nil)
			// A later write that adds the link again will say what its properties are.
			delete(w.properties, id)
		}
	}
	for id, edit := range w.linkEdits {
		w.setClaimants(id, edit.claims.result(edit.present).Claimants)
		if edit.replaced || !edit.existed {
			w.properties[id] = edit.properties
		}
	}
}
