package diff

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// maxLookups is the most renames that a step follows, and the most earlier names of links that it looks up.
	maxLookups = 50_000
	// maxStepBytes is the most of users' JSON that a step holds.
	maxStepBytes = 2 * model.PageBytes
	// propertyBytes is the memory of a property that differs, beside its JSON.
	propertyBytes = 128
)

// errStepTooLarge reaches a caller only if a single entity or link is too much, which its JSON never is.
var errStepTooLarge = relations.Errorf(relations.ErrTooLarge, "an entity has been through over the limit of %d renames and merges; ask for a shorter period", maxLookups)

func isTooLarge(err error) bool {
	return errors.Is(err, errStepTooLarge) || errors.Is(err, model.ErrTooManyContainers)
}

// step compares some of a block's keys in the two states.
type step struct {
	before, after model.Reader
	block         *block
	names         *lineage
	findings      []finding
	// bytes is the users' JSON that it has read, and what it has made of that.
	bytes int
}

// finding is a difference, with the key that it is reported under.
type finding struct {
	key relations.Link
	relations.Difference
}

func newStep(before model.Reader, after model.NetReader, b *block) *step {
	return &step{before: before, after: after, block: b, names: newLineage(after, before.Version().Revision)}
}

// compare returns the differences of each key that are this block's to report. place may be nil.
func (s *step) compare(ctx context.Context, keys []relations.Link, place *relations.Entity) (map[relations.Link][]relations.Difference, error) {
	var entities []relations.Entity
	var links []relations.Link
	for _, key := range keys {
		if key.Type == "" {
			entities = append(entities, key.Source)
		} else {
			links = append(links, key)
		}
	}
	err := s.compareEntities(ctx, entities)
	if err == nil {
		err = s.checkHeld(s.compareLinks(ctx, links))
	}
	if err == nil && place != nil {
		err = s.keepInside(ctx, *place)
	}
	found := map[relations.Link][]relations.Difference{}
	for _, f := range s.findings {
		found[f.key] = append(found[f.key], f.Difference)
	}
	return found, err
}

func (s *step) report(key relations.Link, d relations.Difference) {
	s.bytes += len(d.Properties) * propertyBytes
	if s.bytes <= maxStepBytes {
		s.findings = append(s.findings, finding{key, d})
	}
}

// hold counts some JSON, and returns it unless the step is then too large.
func (s *step) hold(json []byte) []byte {
	s.bytes += len(json)
	if s.bytes > maxStepBytes {
		return nil
	}
	return json
}

// checkHeld returns the error of a read, or that of its size.
func (s *step) checkHeld(err error) error {
	if err == nil && s.bytes > maxStepBytes {
		return errStepTooLarge
	}
	return err
}

// keepInside keeps the findings whose entity, or both of whose ends, are inside a place in one of the states, under their names of then.
func (s *step) keepInside(ctx context.Context, place relations.Entity) error {
	names := []relations.Entity{place}
	for _, f := range s.findings {
		names = append(names, f.ends()...)
	}
	if err := s.names.trace(ctx, names); err != nil {
		return err
	}
	kept := make([]bool, len(s.findings))
	for _, side := range []struct {
		reader  model.Reader
		earlier bool
	}{{s.before, true}, {s.after, false}} {
		var entities []relations.Entity
		for i, f := range s.findings {
			for _, end := range f.ends() {
				if !kept[i] {
					entities = append(entities, s.namesOf(f.Change, end, side.earlier)...)
				}
			}
		}
		containment, err := model.ReadContainment(ctx, side.reader, entities)
		if err != nil {
			return err
		}
		places := []relations.Entity{place, s.names.later[place]}
		if side.earlier {
			places = append(places[:1], s.names.earlier[place]...)
		}
		isInside := func(entity relations.Entity) bool {
			return slices.ContainsFunc(places, func(place relations.Entity) bool {
				return containment.Inside(entity, place, side.reader.Version().Revision)
			})
		}
		for i, f := range s.findings {
			isOutside := func(end relations.Entity) bool {
				return !slices.ContainsFunc(s.namesOf(f.Change, end, side.earlier), isInside)
			}
			kept[i] = kept[i] || !slices.ContainsFunc(f.ends(), isOutside)
		}
	}
	findings := s.findings[:0]
	for i, f := range s.findings {
		if kept[i] {
			findings = append(findings, f)
		}
	}
	s.findings = findings
	return nil
}

// ends returns the entity that a finding is about, or both ends of its link.
func (f finding) ends() []relations.Entity {
	if f.RelationType == "" {
		return []relations.Entity{f.Entity}
	}
	return []relations.Entity{f.Link().Source, f.Link().Target}
}

// namesOf returns what one end of a difference is called in the earlier or the later state.
func (s *step) namesOf(change relations.DiffKind, end relations.Entity, earlier bool) []relations.Entity {
	namedAsBefore := change == relations.DiffRemoved || change == relations.DiffUnlinked
	switch {
	case namedAsBefore == earlier:
		return []relations.Entity{end}
	case earlier:
		return s.names.earlier[end]
	case s.names.later[end] == relations.Entity{}:
		return nil
	}
	return []relations.Entity{s.names.later[end]}
}
