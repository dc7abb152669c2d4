package search

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// compileIs returns the folded types, or nil if the query names none.
func compileIs(types []string) ([]string, error) {
	if types != nil && (len(types) == 0 || len(types) > wire.MaxIs) {
		return nil, relations.Errorf(relations.ErrInvalid, "is must have from 1 to %d types", wire.MaxIs)
	}
	var folded []string
	for i, name := range types {
		pattern, err := relations.Pattern{Type: name}.Normalize()
		if err != nil || name == "" {
			return nil, relations.Errorf(relations.ErrInvalid, "is[%d] is %.80q, but a type is 1 to 64 ASCII letters, digits, underscores, hyphens and spaces", i, name)
		}
		folded = append(folded, pattern.Type)
	}
	slices.Sort(folded)
	return slices.Compact(folded), nil
}

// labelTest is a query's is, as one state of a tenant reads it. It serves one goroutine.
type labelTest struct {
	taxonomy taxonomy.Taxonomy
	// wanted is sorted.
	wanted []string
	// verdicts has the types that have been judged. A watch meets few, so it need not list all that would pass.
	verdicts map[string]bool
}

func (l *labelTest) matches(record *relations.Record) bool {
	return l.passes(record.Type) || record.AssetType != "" && l.passes(record.AssetType)
}

func (l *labelTest) passes(name string) bool {
	verdict, known := l.verdicts[name]
	if !known {
		verdict = slices.ContainsFunc(l.taxonomy.Supertypes(name), func(label string) bool {
			_, found := slices.BinarySearch(l.wanted, label)
			return found
		})
		l.verdicts[name] = verdict
	}
	return verdict
}

// types returns all that pass.
func (l *labelTest) types() []string { return l.taxonomy.Subtypes(l.wanted...) }

// at returns the selection that can judge the entities of one state. If it has an is or a filter, that serves one goroutine.
func (s *Selection) at(ctx context.Context, reader model.Reader) (*Selection, error) {
	if s.is == nil && s.filter == nil {
		return s, nil
	}
	bound := *s
	if s.filter != nil {
		bound.matcher = s.filter.Matcher()
	}
	if s.is == nil {
		return &bound, nil
	}
	declared, err := reader.Taxonomy(ctx)
	bound.labels = &labelTest{taxonomy: declared, wanted: s.is, verdicts: map[string]bool{}}
	return &bound, err
}

func (d *Diff) keepsTaxonomy() bool { return d.listed && !d.redeclared }

// sides returns a selection as it reads before and after.
func (d *Diff) sides(ctx context.Context, selection *Selection) (before, after *Selection, err error) {
	if after, err = selection.at(ctx, d.after); err != nil || d.keepsTaxonomy() {
		return after, after, err
	}
	before, err = selection.at(ctx, d.before)
	return before, after, err
}

// reclassifies reports whether a selection's is takes other types than it did, so that an entity may come or go without being touched.
func (d *Diff) reclassifies(ctx context.Context, selection *Selection) (bool, error) {
	if selection.is == nil || d.keepsTaxonomy() {
		return false, nil
	}
	before, after, err := d.sides(ctx, selection)
	if err != nil {
		return false, err
	}
	return !maps.Equal(nameSet(before.labels.types()), nameSet(after.labels.types())), nil
}

func nameSet(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// A type's scan starts small, since a query may take hundreds of types and a page need few entities of each.
const firstTypePage, maxTypePage = 8, 256

// typeScan is a scan by entity type or by asset type, with what it has read ahead.
type typeScan struct {
	model.Scan
	ahead []relations.Entity
	ended bool
}

// advance drops the entities up to a given one. It leaves none ahead only if the scan has ended.
func (t *typeScan) advance(ctx context.Context, reader model.Reader, after relations.Entity) (err error) {
	if t.ahead = t.ahead[countUpTo(t.ahead, after):]; len(t.ahead) > 0 || t.ended {
		return nil
	}
	t.After, t.Limit = after, min(max(2*t.Limit, firstTypePage), maxTypePage)
	t.ahead, err = reader.Entities(ctx, t.Scan)
	t.ended = len(t.ahead) < t.Limit
	return err
}

func countUpTo(sorted []relations.Entity, last relations.Entity) int {
	i, found := slices.BinarySearchFunc(sorted, last, relations.Entity.Compare)
	if found {
		i++
	}
	return i
}

// scansByLabel reports whether [Selection.labelled] is the way to list. Postgres has no index of asset types, and a pattern with an ID names fewer.
func (s *Selection) scansByLabel(view model.View) bool {
	_, onlyTypes := s.wildTypes()
	return s.is != nil && onlyTypes && view.Cached() == model.Everything
}

// labelled offers those that the patterns name, by merging a scan of each type that passes. It must be asked in order.
func (s *Selection) labelled(reader model.Reader) candidates {
	var scans []*typeScan
	for _, name := range s.labels.types() {
		if s.names(relations.Entity{Type: name}) {
			scans = append(scans, &typeScan{Scan: model.Scan{Type: name}})
		}
		scans = append(scans, &typeScan{Scan: model.Scan{AssetType: name}})
	}
	return func(ctx context.Context, after relations.Entity) (chunk []relations.Entity, last *relations.Entity, _ error) {
		for _, scan := range scans {
			if err := scan.advance(ctx, reader, after); err != nil {
				return nil, nil, err
			}
			// Nothing can be offered past what the scan has read.
			if !scan.ended && (last == nil || scan.ahead[len(scan.ahead)-1].Compare(*last) < 0) {
				last = new(scan.ahead[len(scan.ahead)-1])
			}
		}
		scans = slices.DeleteFunc(scans, func(scan *typeScan) bool { return len(scan.ahead) == 0 })
		for _, scan := range scans {
			ready := scan.ahead
			if last != nil {
				ready = ready[:countUpTo(ready, *last)]
			}
			chunk = append(chunk, ready...)
		}
		chunk, cut := s.firstChunk(slices.DeleteFunc(chunk, func(e relations.Entity) bool { return !s.names(e) }))
		return chunk, cmp.Or(cut, last), nil
	}
}
