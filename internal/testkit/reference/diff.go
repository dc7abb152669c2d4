package reference

import (
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Inside reports whether all of some entities are a place, or in it.
func (t Tenant) Inside(place relations.Entity, entities ...relations.Entity) bool {
	inside := t.distances(relations.Query{In: &place})
	inside[place] = 0
	return !slices.ContainsFunc(entities, func(entity relations.Entity) bool {
		_, found := inside[entity]
		return !found
	})
}

// Diff returns the net difference from the first of some successive states to the last, in no order. place may be nil.
func Diff(states []Tenant, place *relations.Entity) []relations.Difference {
	c := comparison{states: states, before: states[0], after: states[len(states)-1], later: map[relations.Entity]relations.Entity{}}
	for _, entity := range Entities {
		c.later[entity] = entity
	}
	for _, state := range states[1:] {
		for entity, name := range c.later {
			c.later[entity] = renamed(name, state.Renames)
		}
	}
	for _, entity := range Entities {
		c.compareEntity(entity)
	}
	c.compareLinks()
	return slices.DeleteFunc(c.found, func(d relations.Difference) bool { return place != nil && !c.concerns(*place, d) })
}

// renamed returns a name after one revision's renames. It is zero if they give it to another entity.
func renamed(name relations.Entity, renames []model.Rename) relations.Entity {
	result := name
	for _, rename := range renames {
		if rename.From == name {
			return rename.To
		}
		if rename.To == name && !rename.Merged {
			result = relations.Entity{}
		}
	}
	return result
}

type comparison struct {
	states        []Tenant
	before, after Tenant
	// later has what each name of the earlier state has become.
	later map[relations.Entity]relations.Entity
	found []relations.Difference
}

func exists(t Tenant, entity relations.Entity) bool {
	_, found := t.Get(entity)
	return found
}

// earlier returns the names that have become one: itself first, and then in order.
func (c *comparison) earlier(name relations.Entity) (names []relations.Entity) {
	for _, entity := range slices.SortedFunc(slices.Values(Entities), relations.Entity.Compare) {
		switch {
		case c.later[entity] != name:
		case entity == name:
			names = slices.Insert(names, 0, entity)
		default:
			names = append(names, entity)
		}
	}
	return names
}

func (t Tenant) containments(entity relations.Entity) []relations.Link {
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(t.Links), relations.Link.Compare), func(link relations.Link) bool {
		return link.Type != relations.Contains || link.Target != entity
	})
}

func (c *comparison) reportLink(change relations.DiffKind, link relations.Link, properties map[string]relations.ValueChange) {
	c.found = append(c.found, relations.Difference{
		Change: change, Properties: properties,
		SourceType: link.Source.Type, SourceID: link.Source.ID, RelationType: link.Type, TargetType: link.Target.Type, TargetID: link.Target.ID,
	})
}

// firstContainer returns the source of the first link, and reports the others.
func (c *comparison) firstContainer(links []relations.Link, others relations.DiffKind) *relations.Entity {
	if len(links) == 0 {
		return nil
	}
	for _, link := range links[1:] {
		c.reportLink(others, link, nil)
	}
	return &links[0].Source
}

func (c *comparison) compareEntity(name relations.Entity) {
	if exists(c.before, name) && !exists(c.after, c.later[name]) {
		from := c.firstContainer(c.before.containments(name), relations.DiffUnlinked)
		c.found = append(c.found, relations.Difference{Change: relations.DiffRemoved, Entity: name, From: from})
	}
	if !exists(c.after, name) {
		return
	}
	origins := slices.DeleteFunc(c.earlier(name), func(origin relations.Entity) bool { return !exists(c.before, origin) })
	if len(origins) == 0 {
		to := c.firstContainer(c.after.containments(name), relations.DiffLinked)
		c.found = append(c.found, relations.Difference{Change: relations.DiffAdded, Entity: name, To: to})
		return
	}
	for _, origin := range origins {
		if origin != name {
			c.found = append(c.found, relations.Difference{Change: relations.DiffRenamed, Entity: name, From: &origin, To: &name})
		}
	}
	if len(origins) > 1 || origins[0] != name || !slices.Equal(c.before.containments(name), c.after.containments(name)) {
		c.compareContainers(origins, name)
	}

	was, is := c.before.Records[origins[0]], c.after.Records[name]
	modified := relations.Difference{Change: relations.DiffModified, Entity: name, Properties: differing(was.Properties, is.Properties)}
	if was.AssetType != is.AssetType {
		quoted := func(text string) json.RawMessage {
			if text == "" {
				return json.RawMessage(`null`)
			}
			return json.RawMessage(`"` + text + `"`)
		}
		modified.AssetType = &relations.ValueChange{Old: quoted(was.AssetType), New: quoted(is.AssetType)}
	}
	if modified.AssetType != nil || modified.Properties != nil {
		c.found = append(c.found, modified)
	}
}

func (c *comparison) laterLink(link relations.Link) relations.Link {
	return relations.Link{Source: c.later[link.Source], Type: link.Type, Target: c.later[link.Target]}
}

func (c *comparison) compareContainers(origins []relations.Entity, name relations.Entity) {
	var lost []relations.Link
	gained := c.after.containments(name)
	for _, origin := range origins {
		for _, link := range c.before.containments(origin) {
			next := c.laterLink(link)
			gained = slices.DeleteFunc(gained, func(l relations.Link) bool { return l == next })
			if !c.after.Links[next] && next.Source != name {
				lost = append(lost, link)
			}
		}
	}
	move := func(among func(relations.Link) bool) {
		others := func(link relations.Link) bool { return !among(link) }
		from, to := slices.DeleteFunc(slices.Clone(lost), others), slices.DeleteFunc(slices.Clone(gained), others)
		if len(from) == 1 && len(to) == 1 {
			c.found = append(c.found, relations.Difference{Change: relations.DiffMoved, Entity: name, From: &from[0].Source, To: &to[0].Source})
			lost, gained = slices.DeleteFunc(lost, among), slices.DeleteFunc(gained, among)
		}
	}
	for _, entity := range Entities {
		move(func(link relations.Link) bool { return link.Source.Type == entity.Type })
	}
	move(func(relations.Link) bool { return true })
	for _, link := range lost {
		c.reportLink(relations.DiffUnlinked, link, nil)
	}
	for _, link := range gained {
		c.reportLink(relations.DiffLinked, link, nil)
	}
}

func (c *comparison) compareLinks() {
	// A link that every state has under the same names is never taken to have come or gone, whoever has had those names.
	written := func(link relations.Link) bool {
		return slices.ContainsFunc(c.states, func(state Tenant) bool { return !state.Links[link] })
	}
	for link := range c.before.Links {
		next := c.laterLink(link)
		merged := next.Source == next.Target && next.Source != relations.Entity{}
		if link.Type != relations.Contains && written(link) && !c.after.Links[next] && !merged {
			c.reportLink(relations.DiffUnlinked, link, nil)
		}
	}
	for link := range c.after.Links {
		var origins []relations.Link
		for _, source := range c.earlier(link.Source) {
			for _, target := range c.earlier(link.Target) {
				if origin := (relations.Link{Source: source, Type: link.Type, Target: target}); c.before.Links[origin] {
					origins = append(origins, origin)
				}
			}
		}
		if len(origins) == 0 && link.Type != relations.Contains && written(link) {
			c.reportLink(relations.DiffLinked, link, nil)
		}
		if len(origins) > 0 && (origins[0] == link || written(link)) {
			if properties := differing(c.before.Properties[origins[0]], c.after.Properties[link]); properties != nil {
				c.reportLink(relations.DiffModified, link, properties)
			}
		}
	}
}

func differing(old, current []byte) (changes map[string]relations.ValueChange) {
	was, is := decode(old), decode(current)
	spelling := func(value any) json.RawMessage {
		text := encode(object{"": value})
		return text[len(`{"":`) : len(text)-1]
	}
	for _, name := range slices.Concat(slices.Collect(maps.Keys(was)), slices.Collect(maps.Keys(is))) {
		if !reflect.DeepEqual(was[name], is[name]) {
			changes = copyOf(changes)
			changes[name] = relations.ValueChange{Old: spelling(was[name]), New: spelling(is[name])}
		}
	}
	return changes
}

// concerns reports whether a difference is inside a place in either state.
func (c *comparison) concerns(place relations.Entity, d relations.Difference) bool {
	wasInside, isInside := true, true
	for _, end := range []relations.Entity{cmp.Or(d.Entity, d.Link().Source), cmp.Or(d.Entity, d.Link().Target)} {
		earlier, later := c.earlier(end), end
		if d.Change == relations.DiffRemoved || d.Change == relations.DiffUnlinked {
			earlier, later = []relations.Entity{end}, c.later[end]
		}
		wasInside = wasInside && slices.ContainsFunc(earlier, func(name relations.Entity) bool {
			return slices.ContainsFunc(append(c.earlier(place), place), func(p relations.Entity) bool { return c.before.Inside(p, name) })
		})
		isInside = isInside && later != relations.Entity{} && (c.after.Inside(place, later) || c.after.Inside(c.later[place], later))
	}
	return wasInside || isInside
}
