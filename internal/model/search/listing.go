package search

import (
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/relations"
)

// Listing asks for records by their place in a list, and for the length of that list.
type Listing struct {
	Tenant string
	// Type is their entity type. AssetType, Filter, Text and Is narrow the list, if they are set.
	Type, AssetType, Filter, Text string
	Is                            []string
	// Offset counts from 0.
	Offset, Limit int
	// It stops after the record whose properties pass MaxBytes.
	MaxBytes int
}

// ListPage is some of a listing's records, by ID.
type ListPage struct {
	Records []relations.Record
	// Total counts the records on all pages, and Bytes the properties on this one.
	Total, Bytes int
	Revision     int64
}

// List returns a page of a listing.
// The list is kept, so a later page costs only its own records and what has been written since.
func (s *Searcher) List(ctx context.Context, view model.View, listing Listing) (page ListPage, err error) {
	selection, err := Compile(relations.Query{Patterns: []relations.Pattern{{Type: listing.Type}}, Filter: listing.Filter, Text: listing.Text, Is: listing.Is})
	if err == nil {
		selection, err = selection.at(ctx, view)
	}
	if err != nil {
		return page, err
	}
	l := lister{view, listing, selection}
	key := setKey{tenant: listing.Tenant, query: selection.key, assetType: listing.AssetType}
	kept := s.recall(key, func(version model.Version) bool { return version.Revision <= view.Version().Revision })

	var set entitySet
	if kept != nil && kept.version == view.Version() {
		set = kept.set
	} else {
		meter, claim := s.newMeter(ctx, view, listing.Tenant)
		set, err = l.list(ctx, kept, meter)
		claim.Release()
		if err != nil {
			return page, err
		}
		s.memory.Forget(listing.Tenant, kept)
		s.keep(key, view.Version(), set, l.ownsNames())
	}

	rest := set[min(listing.Offset, len(set)):]
	page.Total, page.Revision = len(set), view.Version().Revision
	err = view.Describe(ctx, model.Lookup{Entities: rest[:min(listing.Limit, len(rest))].entities()}, func(d model.Description) {
		if page.Bytes <= listing.MaxBytes {
			page.Records, page.Bytes = append(page.Records, d.Record), page.Bytes+len(d.Properties)
		}
	})
	return page, err
}

type lister struct {
	view model.View
	Listing
	selection *Selection
}

func (l lister) includes(record relations.Record) bool {
	return record.Generation != nil && (l.AssetType == "" || record.AssetType == l.AssetType) &&
		l.selection.matches(&model.Description{Record: record, Exists: true})
}

// ownsNames reports whether the names in the list are not the cache's.
func (l lister) ownsNames() bool { return l.view.Cached() != model.Everything }

func (l lister) bytesOf(entity relations.Entity) int {
	if l.ownsNames() {
		return memberBytes + nameBytes(entity)
	}
	return memberBytes
}

// list brings an earlier list up to date if there is one, and the changes since are known. Otherwise it scans.
func (l lister) list(ctx context.Context, earlier *keptSet, meter *budget.Meter) (set entitySet, err error) {
	if earlier != nil {
		diff, err := NewDiff(ctx, l.view, earlier.version)
		reclassified := false
		if err == nil {
			reclassified, err = diff.reclassifies(ctx, l.selection)
		}
		switch {
		case err == nil && diff.listed && !reclassified:
			return l.update(ctx, earlier.set, diff.touched)
		case err != nil && !errors.Is(err, relations.ErrRevisionGone):
			return nil, err
		}
	}
	err = l.eachCandidate(ctx, func(records []relations.Record) error {
		for _, record := range records {
			if l.includes(record) {
				set = append(set, member{Entity: record.Entity})
				if err := meter.Spend(l.bytesOf(record.Entity)); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return set, err
}

// eachCandidate visits, in order and a page at a time, at least the records that are in the list.
func (l lister) eachCandidate(ctx context.Context, visit func([]relations.Record) error) error {
	if l.AssetType != "" || !l.selection.scansByLabel(l.view) {
		return model.EachRecord(ctx, l.view, model.Scan{Type: l.Type, AssetType: l.AssetType}, visit)
	}
	next := l.selection.labelled(l.view)
	for after := new(relations.Entity); after != nil; {
		chunk, last, err := next(ctx, *after)
		if err != nil {
			return err
		}
		var records []relations.Record
		if err := l.view.Describe(ctx, model.Lookup{Entities: chunk}, func(d model.Description) { records = append(records, d.Record) }); err != nil {
			return err
		}
		if err := visit(records); err != nil {
			return err
		}
		after = last
	}
	return nil
}

func (l lister) update(ctx context.Context, earlier, touched entitySet) (entitySet, error) {
	touched = slices.DeleteFunc(slices.Clone(touched), func(m member) bool { return m.Type != l.Type })
	if len(touched) == 0 {
		return earlier, nil
	}
	set := make(entitySet, 0, len(earlier)+len(touched))
	for part := range slices.Chunk(touched, l.selection.chunk) {
		err := l.view.Describe(ctx, model.Lookup{Entities: part.entities()}, func(d model.Description) {
			i, _ := earlier.find(d.Entity)
			set, earlier = append(set, earlier[:i]...), earlier.after(d.Entity)
			if l.includes(d.Record) {
				set = append(set, member{Entity: d.Entity})
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return append(set, earlier...), nil
}
