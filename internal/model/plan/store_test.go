package plan_test

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// store is a [plan.Store] in maps. It answers each query by the letter, so a draft that forgets to ask gets nothing.
type store struct {
	revision int64
	// links has the properties of each.
	links        map[relations.Link]string
	records      map[relations.Entity]relations.Record
	declarations map[string]relations.Declaration
	claims       map[relations.Link]plan.Claimants

	queries, linksRead, assetTypesRead int
}

func newStore() *store {
	return &store{
		links: map[relations.Link]string{}, records: map[relations.Entity]relations.Record{},
		declarations: map[string]relations.Declaration{}, claims: map[relations.Link]plan.Claimants{},
	}
}

func (s *store) Load(_ context.Context, query plan.Query, sink plan.Sink) error {
	s.queries++
	for _, link := range query.Links {
		if _, ok := s.links[link]; ok {
			sink.ClaimedLink(link, s.claims[link])
		}
	}
	for link, claimants := range s.claims {
		if slices.ContainsFunc(claimants, func(c string) bool { return slices.Contains(query.Claimants, c) }) {
			sink.ClaimedLink(link, claimants)
		}
	}
	for _, link := range s.inSpans(query.Spans) {
		sink.SpanLink(link, true)
	}
	s.loadAbove(query, sink)
	for _, link := range query.Properties {
		if s.links[link] != "" {
			sink.Properties(link, []byte(s.links[link]))
		}
	}
	for _, entity := range query.Records {
		if record, ok := s.records[entity]; ok {
			record.Properties = slices.Clone(record.Properties)
			sink.Record(record, s.claims[relations.Link{Source: entity}])
		}
	}
	for _, entity := range query.RecordHeads {
		if record, ok := s.records[entity]; ok {
			record.Properties = nil
			sink.Record(record, nil)
		}
	}
	s.loadAssetTypes(query, sink)
	return nil
}

func (s *store) loadAssetTypes(query plan.Query, sink plan.Sink) {
	for _, name := range taxonomy.Reach(query.AssetTypes, func(name string) []string { return s.declarations["asset "+name].Extends }) {
		if d, ok := s.declarations["asset "+name]; ok {
			s.assetTypesRead++
			sink.AssetType(d)
		}
	}
	for _, d := range s.declarations {
		if query.Supertypes && d.Extends != nil {
			s.assetTypesRead++
			sink.Supertypes(d.AssetType, d.Extends)
		}
	}
}

func upFrom(entity relations.Entity, relationType string) walk.Span {
	return walk.Span{Step: walk.Step{Entity: entity, Direction: relations.Up}, Type: relationType}
}

func downFrom(entity relations.Entity, relationType string) walk.Span {
	return walk.Span{Step: walk.Step{Entity: entity, Direction: relations.Down}, Type: relationType}
}

func (s *store) inSpans(spans []walk.Span) (links []relations.Link) {
	if len(spans) == 0 {
		return nil
	}
	wanted := map[walk.Span]bool{}
	for _, span := range spans {
		wanted[span] = true
	}
	for link := range s.links {
		if wanted[downFrom(link.Source, link.Type)] || wanted[downFrom(link.Source, "")] || wanted[upFrom(link.Target, link.Type)] || wanted[upFrom(link.Target, "")] {
			link.Source.ID, link.Target.ID = strings.Clone(link.Source.ID), strings.Clone(link.Target.ID) // As a database would.
			links = append(links, link)
		}
	}
	return links
}

func (s *store) loadAbove(query plan.Query, sink plan.Sink) {
	level := slices.Clone(query.Above)
	for _, link := range query.AboveUnlessLeaf {
		if s.inSpans([]walk.Span{downFrom(link.Target, link.Type)}) == nil {
			sink.Leaf(link.Target, link.Type)
		} else {
			level = append(level, upFrom(link.Source, link.Type))
		}
	}
	for met := map[relations.Link]bool{}; len(level) > 0; {
		links := s.inSpans(level)
		level = nil
		for _, link := range links {
			if !met[link] {
				met[link] = true
				s.linksRead++
				sink.LinkAbove(link)
				level = append(level, upFrom(link.Source, link.Type))
			}
		}
	}
}

func (s *store) EachLink(_ context.Context, leafTypes []string, visit func(relations.Link, bool) error) error {
	leadsOn := map[relations.Link]bool{}
	for link := range s.links {
		leadsOn[relations.Link{Source: link.Source, Type: link.Type}] = true
	}
	for _, link := range slices.SortedFunc(maps.Keys(s.links), plan.CompareByTarget) {
		toLeaf := slices.Contains(leafTypes, link.Type) && !leadsOn[relations.Link{Source: link.Target, Type: link.Type}]
		if err := visit(link, toLeaf); err != nil {
			return err
		}
	}
	return nil
}

// Records gives pages of two, as if the records were large.
func (s *store) Records(_ context.Context, scan model.Scan, _ func([]byte) bool, visit func(relations.Record)) (*relations.Entity, error) {
	rest := slices.DeleteFunc(slices.SortedFunc(maps.Keys(s.records), relations.Entity.Compare), func(entity relations.Entity) bool {
		return entity.Compare(scan.After) <= 0
	})
	for _, entity := range rest[:min(len(rest), 2)] {
		visit(s.records[entity])
	}
	if len(rest) > 2 {
		return &rest[1], nil
	}
	return nil, nil
}

// save stores an effect, as the journal would.
func (s *store) save(effect plan.Effect) {
	if effect.Changed() {
		s.revision++
	}
	for entry := range plan.Entries(&effect.Commit) {
		switch entry.Part {
		case plan.Unlinks:
			delete(s.links, entry.Link)
			delete(s.claims, entry.Link)
		case plan.Clears:
			delete(s.records, entry.Record.Entity)
			delete(s.claims, relations.Link{Source: entry.Record.Entity})
		case plan.Declarations:
			d := entry.Declaration.Declaration
			key := string(d.Kind()) + " " + d.Name()
			s.declarations[key] = d
			if entry.Declaration.Removed {
				delete(s.declarations, key)
			}
		case plan.Links, plan.Updates:
			s.links[entry.Link] = string(entry.Properties)
		case plan.Puts:
			s.records[entry.Record.Entity] = entry.Record
		case plan.Unchanged:
		}
	}
	for _, claims := range effect.Claims {
		s.claims[claims.Key] = claims.Claimants
	}
}

func (s *store) entities() map[relations.Entity]bool {
	entities := map[relations.Entity]bool{}
	for link := range s.links {
		entities[link.Source], entities[link.Target] = true, true
	}
	for entity := range s.records {
		entities[entity] = true
	}
	return entities
}

func (s *store) draft(memory *plan.Memory) *plan.Draft {
	draft := plan.NewDraft(s, memory)
	draft.Vocabulary = vocab.New(slices.Collect(maps.Values(s.declarations)))
	return draft
}

// apply runs a batch on a draft of its own, and stores its effect.
func (s *store) apply(t *testing.T, changes ...relations.Change) (plan.Effect, error) {
	effect, err := s.draft(new(plan.Memory)).Apply(t.Context(), normalized(t, changes), s.revision+1)
	s.save(effect)
	return effect, err
}

func (s *store) mustApply(t *testing.T, changes ...relations.Change) plan.Effect {
	t.Helper()
	effect, err := s.apply(t, changes...)
	require.NoError(t, err)
	return effect
}

func normalized(t *testing.T, changes []relations.Change) relations.Batch {
	t.Helper()
	batch, err := relations.Batch{Changes: changes}.Normalize()
	require.NoError(t, err)
	return batch
}

// parse reads changes that are separated by semicolons. Each is an op and its subject, and then any other fields as JSON:
//
//	link A/a > B/b {"properties":{}}; move B/b C/c; delete C/c {"cascade":true}; declare {"assetType":"A"}
func parse(t *testing.T, text string) (changes []relations.Change) {
	t.Helper()
	for line := range strings.SplitSeq(text, ";") {
		head, fields, hasFields := strings.Cut(line, "{")
		words := strings.Fields(head)
		var change relations.Change
		switch len(words) {
		case 0:
			continue
		case 2:
			change = relations.NewClear(reference.Entity(words[1]))
		case 3:
			change = relations.NewMove(reference.Entity(words[1]), reference.Entity(words[2]))
		case 4:
			change = reference.Links(strings.Join(words[1:], " "))[0]
		}
		change.Op = relations.Op(words[0])
		if hasFields {
			require.NoError(t, json.Unmarshal([]byte("{"+fields), &change), line)
		}
		changes = append(changes, change)
	}
	return changes
}

func changesOf(effect plan.Effect) (changes []relations.Change) {
	for entry := range plan.Entries(&effect.Commit) {
		changes = append(changes, entry.Change())
	}
	return changes
}
