package plan

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Store is a tenant's graph, which must not change while a [Draft] is in use. It is read as a [model.Reader]
// is where that costs nothing, and each of its other methods says why it cannot be.
type Store interface {
	// Records is that of [model.Reader].
	Records(ctx context.Context, scan model.Scan, keep func(properties []byte) bool, visit func(relations.Record)) (stoppedAt *relations.Entity, err error)

	// Load gives the sink what the query selects, in any order and perhaps repeated, and leaves
	// out what does not exist. It may stop anywhere once the sink has an error.
	//
	// A reader takes a round trip for each kind of question and each level of a walk, and knows no claims. A query
	// takes one in all, which it shares with the tenant's lock, and its sink can stop it when memory runs out.
	Load(ctx context.Context, query Query, sink Sink) error

	// EachLink visits every link, in the order of [CompareByTarget]. A visitor's error ends the visit.
	// toLeaf is set if the link's type is among leafTypes, and no link of that type leaves its target.
	//
	// A reader lists links by source. In that order, the check of a new rule would have to keep every target in memory.
	EachLink(ctx context.Context, leafTypes []string, visit func(link relations.Link, toLeaf bool) error) error
}

// A page of stored records is not counted in a [Memory], so it is kept small.
const recordsPerPage, bytesPerPage = 4000, 2 << 20

// eachRecord visits every stored record. It does so between the pages, which a slow visitor must not hold up.
func eachRecord(ctx context.Context, store Store, visit func(relations.Record) error) error {
	scan := model.Scan{Limit: recordsPerPage, MaxBytes: bytesPerPage}
	var page []relations.Record
	for {
		page = page[:0]
		stoppedAt, err := store.Records(ctx, scan, nil, func(record relations.Record) { page = append(page, record) })
		for i := 0; i < len(page) && err == nil; i++ {
			err = visit(page[i])
		}
		if err != nil || stoppedAt == nil {
			return err
		}
		scan.After = *stoppedAt
	}
}

// Query is everything that a [Draft] wants to know at one time.
type Query struct {
	// Links selects these links with their claimants, and Claimants does so for the links that these have a claim on.
	Links     []relations.Link
	Claimants []string
	// Spans selects every link in them.
	Spans []walk.Span
	// Above selects the links of each span's type that lead up from its entity, however far.
	Above []walk.Span
	// AboveUnlessLeaf does the same from each link's source, unless no link of that type leaves its target.
	AboveUnlessLeaf []relations.Link
	// Properties selects the properties of these links.
	Properties []relations.Link
	// Records selects these entities' records with their claimants, and RecordHeads without claimants or properties.
	Records, RecordHeads []relations.Entity
	// AssetTypes selects these, and all that they extend at any depth.
	AssetTypes []string
	// Supertypes selects those of every asset type that has any.
	Supertypes bool
}

func (q Query) isEmpty() bool {
	return len(q.Links)+len(q.Claimants)+len(q.Spans)+len(q.Above)+len(q.AboveUnlessLeaf)+
		len(q.Properties)+len(q.Records)+len(q.RecordHeads)+len(q.AssetTypes) == 0 && !q.Supertypes
}

// Sink takes the answer to a [Query] row by row, so that no one holds a second copy of it. It keeps what it is given.
type Sink interface {
	// ClaimedLink answers Links and Claimants.
	ClaimedLink(link relations.Link, claimants Claimants)
	// SpanLink answers Spans. The first word on a link counts, so a store can hide one by reporting it absent.
	SpanLink(link relations.Link, present bool)
	// LinkAbove answers Above and AboveUnlessLeaf, and Leaf names a target that needed no answer.
	LinkAbove(link relations.Link)
	Leaf(target relations.Entity, relationType string)
	Properties(link relations.Link, properties []byte)
	// Record answers Records and RecordHeads.
	Record(record relations.Record, claimants Claimants)
	AssetType(declaration relations.Declaration)
	Supertypes(assetType string, supertypes []string)
	// Err is set once the sink takes no more.
	Err() error
}
