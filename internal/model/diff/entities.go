package diff

import (
	"cmp"
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// entityState is an entity in one state.
type entityState struct {
	model.Description
	containers []relations.Entity
}

// subject is a name that may have differences.
type subject struct {
	name relations.Entity
	// was and is are what has that name in the two states. After a rename they are not the same entity.
	was, is entityState
	// origins is the entities of the earlier state that have become this one. The first is the one whose record it is compared with.
	origins []entityState
	// removed is set if what had the name no longer exists, under any name.
	removed bool
	// addsFirst and removesFirst are set if the block adds the entity's first link in the later state, or removes its first in the earlier.
	addsFirst, removesFirst bool
}

func (s *step) compareEntities(ctx context.Context, names []relations.Entity) error {
	subjects, err := s.chooseSubjects(ctx, names)
	if err != nil || len(subjects) == 0 {
		return err
	}
	if err := s.readSubjects(ctx, subjects); err != nil {
		return err
	}
	subjects = slices.DeleteFunc(subjects, func(e *subject) bool { return !s.owns(e) })
	var containers []relations.Entity
	for _, e := range subjects {
		for _, origin := range e.origins {
			containers = append(containers, origin.containers...)
		}
	}
	if err := s.names.trace(ctx, containers); err != nil {
		return err
	}
	for _, e := range subjects {
		s.reportEntity(e)
	}
	return nil
}

// chooseSubjects leaves out the ends of links that another block would report. A hub is an end in
// many blocks, and to learn whether it existed can take a look at all of its links.
func (s *step) chooseSubjects(ctx context.Context, names []relations.Entity) (subjects []*subject, _ error) {
	var ends []relations.Entity
	for _, name := range names {
		if s.block.edited[name] {
			subjects = append(subjects, &subject{name: name})
		} else {
			ends = append(ends, name)
		}
	}
	added, err := firstLinksAmong(ctx, s.after, ends, s.block, false)
	if err != nil {
		return nil, err
	}
	removed, err := firstLinksAmong(ctx, s.before, ends, s.block, true)
	if err != nil {
		return nil, err
	}
	for _, name := range ends {
		if added[name] || removed[name] {
			subjects = append(subjects, &subject{name: name, addsFirst: added[name], removesFirst: removed[name]})
		}
	}
	return subjects, nil
}

// firstLinksAmong returns the entities whose first link in a state is one that a block adds, or else removes. Links from above come first.
func firstLinksAmong(ctx context.Context, state model.Reader, entities []relations.Entity, b *block, removed bool) (map[relations.Entity]bool, error) {
	var steps []walk.Step
	for _, entity := range entities {
		if b.ends[end{entity, removed}] {
			steps = append(steps, walk.Step{Entity: entity, Direction: relations.Up}, walk.Step{Entity: entity, Direction: relations.Down})
		}
	}
	if len(steps) == 0 {
		return nil, nil
	}
	links, err := state.FirstLinks(ctx, steps)
	if err != nil {
		return nil, err
	}
	found := map[relations.Entity]bool{}
	for i := 0; i < len(steps); i += 2 {
		found[steps[i].Entity] = b.edits[model.Edit{Key: cmp.Or(links[i], links[i+1]), Removed: removed}]
	}
	return found, nil
}

// readSubjects fills in all that the two states say about some subjects.
func (s *step) readSubjects(ctx context.Context, subjects []*subject) error {
	names := make([]relations.Entity, len(subjects))
	for i, e := range subjects {
		names[i] = e.name
	}
	if err := s.names.trace(ctx, names); err != nil {
		return err
	}
	// Each subject has a group of names in each state. Its own comes first in the later state, and last in the earlier.
	earlier, later := make([][]relations.Entity, len(names)), make([][]relations.Entity, len(names))
	for i, name := range names {
		earlier[i], later[i] = s.names.earlier[name], []relations.Entity{name}
		if !slices.Contains(earlier[i], name) {
			earlier[i] = append(slices.Clip(earlier[i]), name)
		}
		if next := s.names.later[name]; next != name && next != (relations.Entity{}) {
			later[i] = append(later[i], next)
		}
	}
	were, err := s.readGroups(ctx, s.before, earlier)
	if err != nil {
		return err
	}
	are, err := s.readGroups(ctx, s.after, later)
	if err != nil {
		return err
	}
	for i, e := range subjects {
		e.was, e.is = were[i][slices.Index(earlier[i], e.name)], are[i][0]
		e.origins = slices.DeleteFunc(were[i][:len(s.names.earlier[e.name])], func(origin entityState) bool { return !origin.Exists })
		e.removed = e.was.Exists && !slices.ContainsFunc(are[i], func(next entityState) bool { return next.Exists && next.Entity == s.names.later[e.name] })
	}
	return nil
}

// readGroups reads groups of entities. In each, only the first that exists keeps its properties.
func (s *step) readGroups(ctx context.Context, state model.Reader, groups [][]relations.Entity) ([][]entityState, error) {
	var existing []relations.Entity
	read, group := make([][]entityState, len(groups)), 0
	held := false
	err := state.Describe(ctx, model.Lookup{Entities: slices.Concat(groups...)}, func(d model.Description) {
		if len(read[group]) == len(groups[group]) {
			group, held = group+1, false
		}
		if held {
			d.Properties = nil
		}
		if d.Exists {
			d.Properties, held, existing = s.hold(d.Properties), true, append(existing, d.Entity)
		}
		read[group] = append(read[group], entityState{Description: d})
	})
	if err := s.checkHeld(err); err != nil {
		return nil, err
	}

	slices.SortFunc(existing, relations.Entity.Compare)
	stays, err := model.ReadContainers(ctx, state, slices.Compact(existing))
	containers := map[relations.Entity][]relations.Entity{}
	for _, stay := range stays {
		containers[stay.Entity] = append(containers[stay.Entity], stay.Container)
	}
	for _, states := range read {
		for i := range states {
			states[i].containers = containers[states[i].Entity]
		}
	}
	return read, err
}

// owns reports whether the block has the one edit with which a subject is reported.
// That is the first of these that there is: a rename, a change of its record, one of its containers, and its first link.
func (s *step) owns(e *subject) bool {
	if renames := s.names.renames[e.name]; len(renames) > 0 {
		return s.block.renames[renames[0].Position]
	}
	switch key := keyOf(e.name); {
	case e.was.RecordRevision == e.is.RecordRevision:
	case e.is.RecordRevision == 0:
		return s.block.removes(key)
	default:
		return s.block.adds(key)
	}
	if gained := without(e.is.containers, e.was.containers); len(gained) > 0 {
		return s.block.adds(contains(gained[0], e.name))
	}
	if lost := without(e.was.containers, e.is.containers); len(lost) > 0 {
		return s.block.removes(contains(lost[0], e.name))
	}
	return e.addsFirst && !e.was.Exists || e.removesFirst && !e.is.Exists
}

func (s *step) reportEntity(e *subject) {
	key := keyOf(e.name)
	if e.removed {
		s.report(key, relations.Difference{Change: relations.DiffRemoved, Entity: e.name, From: first(e.was.containers)})
		for _, container := range afterFirst(e.was.containers) {
			s.report(key, aboutLink(relations.DiffUnlinked, contains(container, e.name)))
		}
	}
	if !e.is.Exists {
		return
	}
	if len(e.origins) == 0 {
		s.report(key, relations.Difference{Change: relations.DiffAdded, Entity: e.name, To: first(e.is.containers)})
		for _, container := range afterFirst(e.is.containers) {
			s.report(key, aboutLink(relations.DiffLinked, contains(container, e.name)))
		}
		return
	}

	renamed := false
	for _, origin := range e.origins {
		if origin.Entity != e.name {
			renamed = true
			s.report(key, relations.Difference{Change: relations.DiffRenamed, Entity: e.name, From: new(origin.Entity), To: new(e.name)})
		}
	}
	if renamed || !slices.Equal(e.was.containers, e.is.containers) {
		s.reportContainers(e)
	}
	old := e.origins[0]
	modified := relations.Difference{
		Change: relations.DiffModified, Entity: e.name,
		AssetType: changedText(old.AssetType, e.is.AssetType), Properties: changedProperties(old.Properties, e.is.Properties),
	}
	if modified.AssetType != nil || modified.Properties != nil {
		s.report(key, modified)
	}
}

// reportContainers reports the containers that an entity has lost and gained, where it can as moves.
func (s *step) reportContainers(e *subject) {
	var lost []relations.Link
	had, has := map[relations.Entity]bool{}, setOf(e.is.containers)
	for _, origin := range e.origins {
		for _, container := range origin.containers {
			now := s.names.later[container]
			// A container that has been merged with the entity is no loss.
			if !has[now] && now != e.name {
				lost = append(lost, contains(container, origin.Entity))
			}
			had[now] = true
		}
	}
	gained := slices.DeleteFunc(slices.Clone(e.is.containers), func(container relations.Entity) bool { return had[container] })

	// One lost and one gained make a move: first those that are alone of their type, as a room and a zone may be, and then the last two.
	for _, sort := range []func(relations.Entity) string{
		func(container relations.Entity) string { return container.Type },
		func(relations.Entity) string { return "" },
	} {
		losses, gains := map[string]int{}, map[string][]relations.Entity{}
		for _, link := range lost {
			losses[sort(link.Source)]++
		}
		for _, container := range gained {
			gains[sort(container)] = append(gains[sort(container)], container)
		}
		isMove := func(container relations.Entity) bool {
			return losses[sort(container)] == 1 && len(gains[sort(container)]) == 1
		}
		for _, link := range lost {
			if isMove(link.Source) {
				s.report(keyOf(e.name), relations.Difference{Change: relations.DiffMoved, Entity: e.name, From: new(link.Source), To: first(gains[sort(link.Source)])})
			}
		}
		lost, gained = slices.DeleteFunc(lost, func(link relations.Link) bool { return isMove(link.Source) }), slices.DeleteFunc(gained, isMove)
	}
	for _, link := range lost {
		s.report(keyOf(e.name), aboutLink(relations.DiffUnlinked, link))
	}
	for _, container := range gained {
		s.report(keyOf(e.name), aboutLink(relations.DiffLinked, contains(container, e.name)))
	}
}

func contains(container, entity relations.Entity) relations.Link {
	return relations.Link{Source: container, Type: relations.Contains, Target: entity}
}

func first(entities []relations.Entity) *relations.Entity {
	if len(entities) == 0 {
		return nil
	}
	return new(entities[0])
}

func afterFirst(entities []relations.Entity) []relations.Entity {
	return entities[min(1, len(entities)):]
}

func setOf(entities []relations.Entity) map[relations.Entity]bool {
	set := make(map[relations.Entity]bool, len(entities))
	for _, entity := range entities {
		set[entity] = true
	}
	return set
}

func without(entities, others []relations.Entity) []relations.Entity {
	excluded := setOf(others)
	return slices.DeleteFunc(slices.Clone(entities), func(entity relations.Entity) bool { return excluded[entity] })
}
