package plan

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Step is a change to one link or record, as a [File] takes it.
type Step struct {
	relations.Change
	// Claimants is not nil if the step is part of a rename, or the link of a move that leaves marks. They are then all that the key has after it.
	Claimants Claimants
}

// step is one of the things that a change comes to. An expansion makes no effect, so its steps take the memory that is counted for one.
type step struct {
	position int
	part     Part
	edge     edgeID
	node     nodeID
	// passed is set on the steps of a rename. The last of those has only rename.
	passed *passed
	rename *model.Rename
}

// passed is what a step of a rename leaves its key with.
type passed struct {
	properties []byte
	claimants  Claimants
	assetType  string
	generation *int64
}

func (w *write) tracePassed(s step, content passed) {
	if w.trace != nil {
		s.passed = new(content)
		w.trace(s)
		w.memory.Used += passedBytes
	}
}

// Expand visits a file's resolved changes in order, with each of the scope [Neighborhood] turned into the unlinks, links,
// clears and puts that it comes to. One with an ifRecordRevision is also visited itself, so that a [File] can check that.
// It adds the renames to identities as it visits them.
//
// It asks the store for spans, and only around a rename or a move for records, properties and claims. It checks no rule about the result.
// It returns the changes that it refuses, and the rest carry on. If they are too much for one write, it fails before it visits any.
func (f File) Expand(ctx context.Context, store Store, memory *Memory, identities *Identities, changes []relations.Change,
	visit func(position int, step Step) error,
) ([]ChangeError, error) {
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
	w.claimant, w.HasClaims = f.Claimant, f.MarksMoves
	var steps []step
	var refused []ChangeError
	if expands {
		err := w.load(ctx, Query{Spans: needs.Spans, Records: needs.Records})
		if err == nil {
			steps, refused, err = w.traceAll(ctx, changes)
		}
		if err != nil {
			return nil, err
		}
	}

	for position, change := range changes {
		if k, _ := kindOf(change.Op); k.scope != Neighborhood || change.IfRecordRevision != nil {
			if err := visit(position, Step{Change: change}); err != nil {
				return nil, err
			}
		}
		for ; len(steps) > 0 && steps[0].position == position; steps = steps[1:] {
			if rename := steps[0].rename; rename != nil {
				identities.add(*rename)
			} else if err := visit(position, w.stepOf(steps[0])); err != nil {
				return nil, err
			}
		}
	}
	return refused, nil
}

// traceAll runs the changes that bear on links or on a renamed record, and returns the steps of those that need expanding.
func (w *write) traceAll(ctx context.Context, changes []relations.Change) (steps []step, refused []ChangeError, err error) {
	if err := w.prepareRenames(ctx, changes); err != nil {
		return nil, nil, err
	}
	if err := w.prepareMoves(ctx, changes); err != nil {
		return nil, nil, err
	}
	if err := w.prepareCascades(ctx, changes); err != nil {
		return nil, nil, err
	}
	for position, change := range changes {
		k, _ := kindOf(change.Op)
		switch k.scope {
		case OneLease, OneType:
			continue
		case OneRecord:
			if !hasKey(w.renamed, w.findNode(change.Entity())) {
				continue
			}
			w.trace = nil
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
		switch fault, ok := errors.AsType[ChangeError](blame(position, err)); {
		case err == nil:
		case !ok || errors.Is(err, relations.ErrTooLarge):
			return nil, nil, err
		case k.scope == Neighborhood: // Any other is visited, and its File refuses it.
			refused = append(refused, fault)
		}
	}
	return steps, refused, nil
}

func (w *write) stepOf(s step) (result Step) {
	entry := Entry{Part: s.part}
	if s.node != 0 {
		entry.Record.Entity = w.entity(s.node)
	} else {
		entry.Link = w.link(s.edge)
	}
	if p := s.passed; p != nil {
		entry.Properties = p.properties
		entry.Record.Properties, entry.Record.AssetType, entry.Record.Generation = p.properties, p.assetType, p.generation
		result.Claimants = append(Claimants{}, p.claimants...)
	}
	result.Change = entry.Change()
	return result
}
