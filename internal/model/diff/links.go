package diff

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

func aboutLink(change relations.DiffKind, link relations.Link) relations.Difference {
	return relations.Difference{
		Change:     change,
		SourceType: link.Source.Type, SourceID: link.Source.ID, RelationType: link.Type, TargetType: link.Target.Type, TargetID: link.Target.ID,
	}
}

// compareLinks reports links that have come, gone or changed. A CONTAINS that has come or gone is left to its target.
func (s *step) compareLinks(ctx context.Context, links []relations.Link) error {
	var ends []relations.Entity
	for _, link := range links {
		ends = append(ends, link.Source, link.Target)
	}
	if err := s.names.trace(ctx, ends); err != nil {
		return err
	}
	var earlier, later []relations.Link
	for _, link := range links {
		if len(earlier)+len(s.names.earlier[link.Source])*len(s.names.earlier[link.Target]) > maxLookups {
			return errStepTooLarge
		}
		earlier, later = append(earlier, s.earlierNames(link)...), append(later, link, s.laterName(link))
	}
	was, err := existing(ctx, s.before, earlier)
	if err != nil {
		return err
	}
	is, err := existing(ctx, s.after, later)
	if err != nil {
		return err
	}

	// Each link in kept is compared with the one at the same place in origins.
	var kept, origins []relations.Link
	for _, link := range links {
		names, next := s.earlierNames(link), s.laterName(link)
		origin := slices.IndexFunc(names, func(name relations.Link) bool { return was[name] })
		if is[link] && origin >= 0 {
			kept, origins = append(kept, link), append(origins, names[origin])
		}
		if link.Type == relations.Contains {
			continue
		}
		// Both can hold, if one of the names has passed to another entity.
		if s.block.removes(link) && !is[next] && !isMerged(next) {
			s.report(link, aboutLink(relations.DiffUnlinked, link))
		}
		if s.block.adds(link) && origin < 0 {
			s.report(link, aboutLink(relations.DiffLinked, link))
		}
	}
	return s.compareProperties(ctx, origins, kept)
}

// earlierNames returns what a link of the later state may have been called in the earlier one.
func (s *step) earlierNames(link relations.Link) (names []relations.Link) {
	for _, source := range s.names.earlier[link.Source] {
		for _, target := range s.names.earlier[link.Target] {
			names = append(names, relations.Link{Source: source, Type: link.Type, Target: target})
		}
	}
	return names
}

// laterName returns what a link of the earlier state would be called in the later one.
func (s *step) laterName(link relations.Link) relations.Link {
	return relations.Link{Source: s.names.later[link.Source], Type: link.Type, Target: s.names.later[link.Target]}
}

// isMerged reports whether a link's ends have become one entity, which drops the link.
func isMerged(later relations.Link) bool {
	return later.Source == later.Target && later.Source != relations.Entity{}
}

// existing returns which of some links a state has. It reorders them.
func existing(ctx context.Context, state model.Reader, links []relations.Link) (map[relations.Link]bool, error) {
	if len(links) == 0 {
		return nil, nil
	}
	slices.SortFunc(links, relations.Link.Compare)
	links = slices.Compact(links)
	has, err := state.HasLinks(ctx, links)
	if err != nil {
		return nil, err
	}
	found := make(map[relations.Link]bool, len(links))
	for i, link := range links {
		found[link] = has[i]
	}
	return found, nil
}

// compareProperties reports the links whose properties differ from their origins'.
func (s *step) compareProperties(ctx context.Context, origins, links []relations.Link) error {
	if len(links) == 0 {
		return nil
	}
	old, current := make([][]byte, len(links)), make([][]byte, len(links))
	err := s.before.Properties(ctx, origins, func(i int, json []byte) { old[i] = s.hold(json) })
	if err == nil {
		err = s.after.Properties(ctx, links, func(i int, json []byte) { current[i] = s.hold(json) })
	}
	if err := s.checkHeld(err); err != nil {
		return err
	}
	for i, link := range links {
		// A link with a new name is reported with its addition, and any other with the last edit of its properties.
		edit := model.Edit{Key: link}
		if origins[i] == link {
			edit.Properties, edit.Removed = true, current[i] == nil
		}
		if !s.block.edits[edit] {
			continue
		}
		modified := aboutLink(relations.DiffModified, link)
		modified.Properties = changedProperties(old[i], current[i])
		if modified.Properties != nil {
			s.report(link, modified)
		}
	}
	return nil
}
