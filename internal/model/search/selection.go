// Package search finds the entities that a query selects, and how that set differs between two revisions.
package search

import (
	"encoding/json"
	"slices"
	"strings"
	"unique"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/filter"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const (
	maxChunk = 1000
	// comparisonsPerChunk is about a second's work on the largest records.
	comparisonsPerChunk = 16_000
	// patternBytes is the memory of a pattern, beside its text.
	patternBytes = 96
)

// Selection is a query that has been checked. It is safe for concurrent use.
type Selection struct {
	// patterns is nil for every entity.
	patterns map[relations.Pattern]bool
	// is has the types of which an entity must have one, or nil.
	is        []string
	filter    *filter.Filter
	roots     bool
	text      textQuery
	traversal *traversal
	// labels and matcher are set only by [Selection.at].
	labels  *labelTest
	matcher filter.Matcher
	// key is the same for the same query, and bytes is the memory that it holds.
	key   unique.Handle[string]
	bytes int
	// chunk is how many entities one query looks at.
	chunk int
}

// Compile checks all that can be checked without the tenant.
func Compile(query relations.Query) (_ *Selection, err error) {
	s := &Selection{roots: query.Roots, text: compileText(query.Text), chunk: min(maxChunk, comparisonsPerChunk/(strings.Count(query.Filter, "(")+1)+1)}
	if s.patterns, err = compilePatterns(query.Patterns); err != nil {
		return nil, err
	}
	if s.is, err = compileIs(query.Is); err != nil {
		return nil, err
	}
	if query.Filter != "" {
		if s.filter, err = filter.Parse(query.Filter); err != nil {
			return nil, err
		}
	}
	if s.traversal, err = compileTraversal(query); err != nil {
		return nil, err
	}
	key, err := json.Marshal(query)
	s.key, s.bytes = unique.Make(string(key)), 3*len(key)+(len(s.patterns)+len(s.is))*patternBytes
	if s.filter != nil {
		s.bytes += s.filter.Size()
	}
	return s, err
}

// Key is equal for selections that were compiled from the same query.
func (s *Selection) Key() unique.Handle[string] { return s.key }

// Size estimates the memory that the selection holds.
func (s *Selection) Size() int { return s.bytes }

// Weight is about how many times the selection goes through a record to judge it.
func (s *Selection) Weight() int {
	weight := 1 + len(s.text.words)
	if s.filter != nil {
		weight += s.filter.Comparisons()
	}
	return weight
}

func compilePatterns(patterns []relations.Pattern) (map[relations.Pattern]bool, error) {
	if len(patterns) > wire.MaxPatterns {
		return nil, relations.Errorf(relations.ErrInvalid, "there are %d patterns; the limit is %d", len(patterns), wire.MaxPatterns)
	}
	// A caller that builds its list from data would take everything for nothing.
	if patterns != nil && len(patterns) == 0 {
		return nil, relations.Errorf(relations.ErrInvalid, "patterns is empty; for every entity, leave it out")
	}
	set := map[relations.Pattern]bool{}
	for i, pattern := range patterns {
		pattern, err := pattern.Normalize()
		if err != nil {
			return nil, relations.Errorf(relations.ErrInvalid, "patterns[%d]: %v", i, err)
		}
		set[pattern] = true
	}
	if len(set) == 0 || set[relations.Pattern{}] {
		return nil, nil
	}
	return set, nil
}

// names reports whether a pattern matches an entity.
func (s *Selection) names(e relations.Entity) bool {
	return s.patterns == nil ||
		s.patterns[relations.Pattern(e)] || s.patterns[relations.Pattern{Type: e.Type}] || s.patterns[relations.Pattern{ID: e.ID}]
}

// matches judges all but the patterns and the traversal. The selection must come from [Selection.at].
func (s *Selection) matches(d *model.Description) bool {
	return d.Exists && (d.Root || !s.roots) && s.matchesRecord(&d.Record)
}

// matchesRecord is the part of matches that a record decides.
func (s *Selection) matchesRecord(record *relations.Record) bool {
	return (s.is == nil || s.labels.matches(record)) && (s.filter == nil || s.matcher.Match(record.Properties)) &&
		(len(s.text.phrase) == 0 || s.text.matches(*record))
}

// needsRecord reports whether no entity without a record is selected.
func (s *Selection) needsRecord() bool { return s.filter != nil && !s.filter.Match(nil) }

// wildTypes returns, sorted, the types that the patterns take whole, and whether there are no other patterns. The empty type is all.
func (s *Selection) wildTypes() (types []string, only bool) {
	if s.patterns == nil {
		return []string{""}, true
	}
	for pattern := range s.patterns {
		if pattern.ID == "" {
			types = append(types, pattern.Type)
		}
	}
	slices.Sort(types)
	return types, len(types) == len(s.patterns)
}
