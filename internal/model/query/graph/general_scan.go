package graph

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// maxPassing is how many of its latest records a scan keeps. It is several batches, since its visitor may hold some rows back.
const maxPassing = 4 * BatchLen

// generalScan is one call of Scan. It judges each entity by its record, so that only those that are selected are kept.
type generalScan struct {
	*general
	labels     []map[string]bool
	predicates []Predicate
	visit      func([]value.Node) error
	// passing has the latest nodes whose records the scan has read, oldest first.
	passing []value.Node

	// first is nil unless the scan keeps only its leaders, which are sorted.
	first   *First
	leaders []leader
	// leaderBytes is what has been spent on them.
	leaderBytes int
}

func (g *general) Scan(ctx context.Context, selection Selection, visit func([]value.Node) error) error {
	defer g.meter.Rewind(g.meter.Mark())
	predicates, err := selection.Predicates(g.meter)
	if err != nil {
		return err
	}
	s := &generalScan{general: g, predicates: predicates, visit: visit}
	defer s.dropLeaders()
	for _, label := range selection.Labels {
		types, err := g.typesWith(ctx, label)
		if err != nil {
			return err
		}
		s.labels = append(s.labels, types)
	}
	if first := selection.First; first != nil && first.Count > 0 && first.Count <= pageLen {
		s.first = first
	}
	if err := s.readCandidates(ctx); err != nil {
		return err
	}
	return s.emitLeaders()
}

// allTypes returns the tenant's entity types in order.
func (g *general) allTypes(ctx context.Context) ([]string, error) {
	if g.entityTypes != nil {
		return g.entityTypes, nil
	}
	types := []string{}
	for after := ""; ; after = types[len(types)-1] {
		page, err := g.reader.EntityTypes(ctx, after, pageLen)
		if err == nil {
			err = g.meter.Spend(len(page) * nodeBytes)
		}
		if err != nil {
			return nil, err
		}
		if types = append(types, page...); len(page) < pageLen {
			g.entityTypes = types
			return types, nil
		}
	}
}

// method is how the entities of one type are read.
type method uint8

const (
	// skip is for a type that a condition rules out.
	skip method = iota
	// byRecords is for a type whose entities can be selected only for something in their records. It is quicker than byNames.
	byRecords
	byNames
)

func (s *generalScan) methodFor(entityType string) (method, error) {
	if err := s.meter.Tick(1); err != nil {
		return skip, err
	}
	way := byNames
	for i := range s.predicates {
		switch p := &s.predicates[i]; {
		case p.Key == EntityTypeKey:
			if holds, err := p.Holds(value.String(entityType), s.meter); !holds {
				return skip, err
			}
		case !isName(p.Key):
			way = byRecords
		}
	}
	if slices.ContainsFunc(s.labels, func(types map[string]bool) bool { return !types[entityType] }) {
		way = byRecords
	}
	return way, nil
}

// readCandidates offers, in order, some entities among which are all that are selected.
func (s *generalScan) readCandidates(ctx context.Context) error {
	types, err := s.allTypes(ctx)
	methods := make([]method, len(types))
	for i := 0; i < len(types) && err == nil; i++ {
		methods[i], err = s.methodFor(types[i])
	}
	if err != nil {
		return err
	}
	for i := range s.predicates {
		if p := &s.predicates[i]; p.Key == EntityIDKey {
			if ids, listed := p.Texts(); listed {
				return s.lookUp(ctx, types, methods, ids)
			}
		}
	}
	// Neighboring types that are read in the same way share their pages.
	for start, end := 0, 0; start < len(types) && err == nil; start = end {
		for end < len(types) && methods[end] == methods[start] {
			end++
		}
		if methods[start] != skip {
			err = s.readTypes(ctx, types[start], types[end-1], methods[start])
		}
	}
	return err
}

// lookUp tries some IDs with each type, since a label may be the asset type of an entity of any.
func (s *generalScan) lookUp(ctx context.Context, types []string, methods []method, ids []string) error {
	ids = slices.DeleteFunc(ids, func(id string) bool { return !storable(id) })
	var names []relations.Entity
	for i, entityType := range types {
		for j := 0; j < len(ids) && methods[i] != skip; j++ {
			if names = append(names, relations.Entity{Type: entityType, ID: ids[j]}); len(names) < pageLen {
				continue
			}
			if err := s.offerNamed(ctx, names); err != nil {
				return err
			}
			names = names[:0]
		}
	}
	return s.offerNamed(ctx, names)
}

// readTypes offers the entities from one type to another.
func (s *generalScan) readTypes(ctx context.Context, first, last string, way method) (err error) {
	scan := model.Scan{Limit: pageLen, MaxBytes: model.PageBytes}
	if first == last {
		scan.Type = first
	}
	readPage := s.readRecordPage
	if way == byNames {
		readPage = s.readNamePage
	}
	for after := (&relations.Entity{Type: first}); after != nil && after.Type <= last && err == nil; {
		scan.After = *after
		after, err = readPage(ctx, scan, last)
	}
	return err
}

func (s *generalScan) readRecordPage(ctx context.Context, scan model.Scan, lastType string) (stoppedAt *relations.Entity, _ error) {
	var page []relations.Record
	stoppedAt, err := s.reader.Records(ctx, scan, nil, func(record relations.Record) {
		if record.Type <= lastType {
			page = append(page, record)
		}
	})
	if err != nil {
		return nil, err
	}
	return stoppedAt, s.offer(page)
}

func (s *generalScan) readNamePage(ctx context.Context, scan model.Scan, lastType string) (stoppedAt *relations.Entity, _ error) {
	names, err := s.reader.Entities(ctx, scan)
	if err != nil {
		return nil, err
	}
	if len(names) == scan.Limit {
		stoppedAt = new(names[len(names)-1])
	}
	if beyond := slices.IndexFunc(names, func(e relations.Entity) bool { return e.Type > lastType }); beyond >= 0 {
		names = names[:beyond]
	}
	return stoppedAt, s.offerNamed(ctx, names)
}

// offerNamed offers those of a page of entities that exist.
func (s *generalScan) offerNamed(ctx context.Context, names []relations.Entity) error {
	var page []relations.Record
	spent := 0
	err := s.describe(ctx, names, func(record *relations.Record) error {
		// Unlike a page of records, this one has no bound in bytes of its own.
		err := s.meter.Spend(len(record.Properties))
		if err == nil {
			page, spent = append(page, *record), spent+len(record.Properties)
		}
		return err
	})
	s.meter.Release(spent)
	if err != nil {
		return err
	}
	return s.offer(page)
}

// offer passes on those of a page that are selected.
func (s *generalScan) offer(page []relations.Record) error {
	if err := s.meter.Tick(pageLen); err != nil {
		return err
	}
	selected := page[:0]
	for i := range page {
		matches, err := s.matches(&page[i])
		if err != nil {
			return err
		}
		if matches {
			selected = append(selected, page[i])
		}
	}
	if s.first != nil {
		return s.rank(selected)
	}
	return s.emit(selected)
}

func (s *generalScan) matches(record *relations.Record) (bool, error) {
	for _, types := range s.labels {
		if !types[record.Type] && !types[record.AssetType] {
			return false, nil
		}
	}
	for i := range s.predicates {
		stored, err := s.property(record, s.predicates[i].Key)
		if err != nil {
			return false, err
		}
		if holds, err := s.predicates[i].Holds(stored, s.meter); !holds {
			return false, err
		}
	}
	return true, nil
}

func (s *generalScan) emit(records []relations.Record) (err error) {
	nodes := make([]value.Node, min(len(records), BatchLen))
	for batch := range slices.Chunk(records, BatchLen) {
		for i := range batch {
			if nodes[i], err = s.keepInPassing(&batch[i]); err != nil {
				return err
			}
		}
		if err := s.visit(nodes[:len(batch)]); err != nil {
			return err
		}
	}
	return nil
}

// keepInPassing is keep that drops an earlier record, so that a count or an average over a large tenant holds only its names.
func (s *generalScan) keepInPassing(record *relations.Record) (value.Node, error) {
	node, err := s.number(record.Entity)
	if err != nil || s.nodes[node].record != nil {
		return node, err
	}
	if len(s.passing) == maxPassing {
		if oldest := &s.nodes[s.passing[0]]; oldest.passing {
			s.meter.Release(recordSize(oldest.record))
			oldest.record, oldest.passing = nil, false
		}
		s.passing = s.passing[1:]
	}
	if _, err := s.keep(record); err != nil {
		return value.NoNode, err
	}
	s.passing, s.nodes[node].passing = append(s.passing, node), true
	return node, nil
}
