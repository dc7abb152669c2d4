package reference

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// filters is those that the model understands, each with its meaning.
var filters = map[string]func(object) bool{
	"":                func(object) bool { return true },
	"(battery<20)":    isLow,
	"(!(battery<20))": func(o object) bool { return !isLow(o) },
	"(|(tags=roof)(place.floor=2))": func(o object) bool {
		tags, _ := o["tags"].([]any)
		place, _ := o["place"].(object)
		return slices.Contains(tags, "roof") || place["floor"] == json.Number("2")
	},
}

func isLow(o object) bool {
	battery, _ := o["battery"].(json.Number)
	level, err := battery.Float64()
	return err == nil && level < 20
}

// Get returns what there is of an entity, and whether it exists.
func (t Tenant) Get(entity relations.Entity) (relations.Record, bool) {
	record, has := t.Records[entity]
	record.Entity = entity
	return record, has || len(t.List(entity)) > 0
}

// Entities returns those that exist, sorted.
func (t Tenant) Entities() []relations.Entity {
	return slices.SortedFunc(maps.Keys(t.identities()), relations.Entity.Compare)
}

// Find returns those of [Entities] that a query selects, sorted.
func (t Tenant) Find(q relations.Query) (matches []relations.Match) {
	distances := t.distances(q)
	for _, entity := range slices.SortedFunc(slices.Values(Entities), relations.Entity.Compare) {
		record, exists := t.Get(entity)
		match := relations.Match{Record: record}
		named := q.Patterns == nil || slices.ContainsFunc(q.Patterns, func(p relations.Pattern) bool {
			return cmp.Or(p.Type, entity.Type) == entity.Type && cmp.Or(p.ID, entity.ID) == entity.ID
		})
		named = named && (q.Is == nil || slices.ContainsFunc(q.Is, func(label string) bool { return t.Is(entity, label) }))
		if distances != nil {
			distance, reached := distances[entity]
			match.Distance, named = &distance, named && reached && (q.Depth == 0 || distance <= q.Depth)
		}
		if exists && named && filters[q.Filter](decode(record.Properties)) && (!q.Roots || len(t.half(entity, relations.Up)) == 0) {
			matches = append(matches, match)
		}
	}
	return matches
}

type distances map[relations.Entity]int

// distances is nil for a query that follows no relations.
func (t Tenant) distances(q relations.Query) distances {
	if q.In != nil {
		q.Under, q.Via = q.In, []string{relations.Contains}
	}
	start := cmp.Or(q.Under, q.Above, q.From)
	if start == nil {
		return nil
	}
	reached := distances{*start: 0}
	if q.From == nil {
		direction := relations.Down
		if q.Above != nil {
			direction = relations.Up
		}
		var types []string
		for _, name := range q.Via {
			active, _ := t.Form(name)
			types = append(types, active)
		}
		t.spread(reached, reached, direction, types)
		delete(reached, *start)
		return reached
	}
	for step := range strings.SplitSeq(q.Path, ",") {
		active, direction := t.Form(strings.TrimRight(step, "+*"))
		if from := reached; !strings.HasSuffix(step, "*") {
			reached = distances{}
			t.spread(from, reached, direction, []string{active})
		}
		if strings.ContainsAny(step, "+*") {
			t.spread(reached, reached, direction, []string{active})
		}
	}
	return reached
}

// spread notes in to what lies one relation past from. If the two are the same, that is all that lies any number past.
func (t Tenant) spread(from, to distances, direction relations.Direction, types []string) {
	for old := distances(nil); old == nil || !maps.Equal(old, to); {
		old = copyOf(to)
		for link := range t.Links {
			near, far := link.Source, link.Target
			if direction == relations.Up {
				near, far = far, near
			}
			distance, reached := from[near]
			if known, met := to[far]; reached && (types == nil || slices.Contains(types, link.Type)) && (!met || distance+1 < known) {
				to[far] = distance + 1
			}
		}
	}
}

// Changes returns how the set that a query selects differs in next, sorted.
func (t Tenant) Changes(next Tenant, q relations.Query) (notices []relations.Notice) {
	was := map[relations.Entity]relations.Record{}
	for _, match := range t.Find(q) {
		was[match.Entity] = match.Record
	}
	for _, match := range next.Find(q) {
		if old, had := was[match.Entity]; !had {
			notices = append(notices, relations.Notice{Change: relations.Appeared, Revision: next.Revision, Record: match.Record})
		} else if old.RecordRevision != match.RecordRevision {
			notices = append(notices, relations.Notice{Change: relations.Modified, Revision: next.Revision, Record: match.Record})
		}
		delete(was, match.Entity)
	}
	for entity := range was {
		notices = append(notices, relations.Notice{Change: relations.Disappeared, Revision: next.Revision, Record: relations.Record{Entity: entity}})
	}
	slices.SortFunc(notices, func(a, b relations.Notice) int { return a.Compare(b.Entity) })
	return notices
}
