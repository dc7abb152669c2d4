// Package plan works out the net effect of writes, and refuses those that break a
// rule. It reads the stored graph through a [Store] and writes nothing.
package plan

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// MaxRelations is the most stored relations that one write may read or remove.
const MaxRelations = 250_000

// MaxBytes is the most stored properties and schemas that one write may read.
const MaxBytes = 64 << 20

var errTooManyBytes = relations.Errorf(relations.ErrTooLarge, "the write involves more than %d MiB of stored properties; split it", MaxBytes>>20)

var errTooLarge = relations.Errorf(relations.ErrTooLarge,
	"the write involves more than %d stored relations; split it, deleting the lower parts first", MaxRelations)

// Draft is the stored graph as the writes accepted so far have left it. It learns
// only the parts that those writes depend on, and asks for nothing twice.
type Draft struct {
	// Vocabulary must be the tenant's by the first Apply. Before that it only guides what Prepare loads.
	Vocabulary vocab.Vocabulary

	store Store
	linkSet
	spansKnown, aboveKnown map[walk.Span]bool

	// In these, a zero value is something that is known not to exist.
	properties map[relations.Link]string
	records    map[relations.Entity]knownRecord
	assetTypes map[string]relations.Declaration
}

type knownRecord struct {
	relations.Record
	// whole is unset if the properties have not been loaded.
	whole bool
}

// NewDraft starts from the graph in store.
func NewDraft(store Store) *Draft {
	return &Draft{
		store:      store,
		linkSet:    newLinkSet(),
		spansKnown: map[walk.Span]bool{},
		aboveKnown: map[walk.Span]bool{},
		properties: map[relations.Link]string{},
		records:    map[relations.Entity]knownRecord{},
		assetTypes: map[string]relations.Declaration{},
	}
}

func (d *Draft) load(ctx context.Context, query Query) error {
	query = Query{
		Links: unknown(query.Links, d.known),
		Spans: unknown(query.Spans, d.spansKnown),
		Above: unknown(query.Above, d.aboveKnown),

		Properties:  unknown(query.Properties, d.properties),
		Records:     slices.DeleteFunc(unknown(query.Records, map[relations.Entity]bool{}), func(e relations.Entity) bool { return d.records[e].whole }),
		RecordHeads: unknown(query.RecordHeads, d.records),
		AssetTypes:  unknown(query.AssetTypes, d.assetTypes),
	}
	if len(query.Links)+len(query.Spans)+len(query.Above)+len(query.Properties)+len(query.Records)+len(query.RecordHeads)+len(query.AssetTypes) == 0 {
		return nil
	}
	stored, err := d.store.Load(ctx, query, MaxRelations)
	switch {
	case err != nil:
		return err
	case len(stored.Links) > MaxRelations:
		return errTooLarge
	case stored.Bytes > MaxBytes:
		return errTooManyBytes
	}
	d.learnLinks(query, stored)
	d.learnContent(query, stored)
	return nil
}

func (d *Draft) learnLinks(query Query, stored Stored) {
	for _, link := range stored.Links {
		d.learn(link, true)
	}
	for _, link := range query.Links {
		d.learn(link, false)
	}
	for _, span := range query.Spans {
		d.spansKnown[span] = true
	}
	for _, span := range query.Above {
		d.aboveKnown[span] = true
	}
}

func (d *Draft) learnContent(query Query, stored Stored) {
	for _, link := range query.Properties {
		d.properties[link] = ""
	}
	for _, properties := range stored.Properties {
		d.properties[properties.Link] = properties.JSON
	}
	for _, entity := range slices.Concat(query.RecordHeads, query.Records) {
		d.records[entity] = knownRecord{Record: relations.Record{Entity: entity}, whole: true}
	}
	for _, record := range stored.RecordHeads {
		d.records[record.Entity] = knownRecord{Record: record}
	}
	for _, record := range stored.Records {
		d.records[record.Entity] = knownRecord{Record: record, whole: true}
	}
	for _, name := range query.AssetTypes {
		d.assetTypes[name] = relations.Declaration{}
	}
	for _, declaration := range stored.AssetTypes {
		d.assetTypes[declaration.AssetType] = declaration
	}
}

// unknown returns the distinct items that are not keys of known.
func unknown[T comparable, V any](items []T, known map[T]V) []T {
	var missing []T
	taken := map[T]bool{}
	for _, item := range items {
		if _, ok := known[item]; !ok && !taken[item] {
			taken[item] = true
			missing = append(missing, item)
		}
	}
	return missing
}

func down(entity relations.Entity) walk.Step {
	return walk.Step{Entity: entity, Direction: relations.Down}
}

func up(entity relations.Entity) walk.Step {
	return walk.Step{Entity: entity, Direction: relations.Up}
}

func targets(entity relations.Entity, relationType string) walk.Span {
	return walk.Span{Step: down(entity), Type: relationType}
}

func sources(entity relations.Entity, relationType string) walk.Span {
	return walk.Span{Step: up(entity), Type: relationType}
}

func bothWays(entity relations.Entity) []walk.Span {
	return []walk.Span{{Step: down(entity)}, {Step: up(entity)}}
}
