package plan

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// step is one of the links, unlinks and clears that a change comes to. An expansion makes
// no effect, so its steps take the memory that is counted for one.
type step struct {
	position int
	part     Part
	edge     edgeID
	node     nodeID
}

// Expand visits a file's resolved changes in order, with each of the scope [Neighborhood] turned into
// the unlinks, links and clears that it comes to. One with an ifRecordRevision is also visited itself,
// so that a [File] can check that.
//
// It asks the store only for spans, and checks no rule about the result. It returns the changes that it
// refuses, and the rest carry on. If they are too much for one write, it fails before it visits any.
func Expand(ctx context.Context, store Store, memory *Memory, changes []relations.Change, visit func(position int, change relations.Change) error) ([]ChangeError, error) {
	defer func(used int) { memory.Used = used }(memory.Used)
	var needs reads
	expands := false
	for position, change := range changes {
		k, err := kindOf(change.Op)
		if err != nil {
			return nil, blame(position, err)
		}
		if k.scope == Neighborhood {
			k.read(&needs, change)
			expands = true
		}
	}

	w := NewDraft(store, memory).begin(0)
	var steps []step
	var refused []ChangeError
	if expands {
		err := w.load(ctx, Query{Spans: needs.Spans})
		if err == nil {
			steps, refused, err = w.traceAll(ctx, changes)
		}
		if err != nil {
			return nil, err
		}
	}

	for position, change := range changes {
		if k, _ := kindOf(change.Op); k.scope != Neighborhood || change.IfRecordRevision != nil {
			if err := visit(position, change); err != nil {
				return nil, err
			}
		}
		for ; len(steps) > 0 && steps[0].position == position; steps = steps[1:] {
			if err := visit(position, w.changeOf(steps[0])); err != nil {
				return nil, err
			}
		}
	}
	return refused, nil
}

// traceAll runs the changes that bear on links, and returns the steps of those that need expanding.
func (w *write) traceAll(ctx context.Context, changes []relations.Change) (steps []step, refused []ChangeError, err error) {
	if err := w.prepareCascades(ctx, changes); err != nil {
		return nil, nil, err
	}
	for position, change := range changes {
		k, _ := kindOf(change.Op)
		switch k.scope {
		case OneRecord, OneLease, OneType:
			continue
		case OneLink:
			w.trace = nil
		case Neighborhood:
			w.trace = func(s step) {
				s.position = position
				steps = append(steps, s)
			}
		}
		err := k.run(w, ctx, position, change)
		if err == nil {
			err = w.checkSize()
		}
		if fault, ok := errors.AsType[ChangeError](blame(position, err)); ok && !errors.Is(err, relations.ErrTooLarge) {
			refused = append(refused, fault)
		} else if err != nil {
			return nil, nil, err
		}
	}
	return steps, refused, nil
}

func (w *write) changeOf(s step) relations.Change {
	if s.part == Clears {
		return relations.NewClear(w.entity(s.node))
	}
	return Entry{Part: s.part, LinkChange: model.LinkChange{Link: w.link(s.edge)}}.Change()
}
