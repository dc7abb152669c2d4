package model

import (
	"context"

	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Reader is a tenant at one version. Memory and Postgres both implement it, and everything that reads is written against it.
//
// What a reader gives out may be shared, so callers may keep it but must not change it. A visitor must not call the reader.
type Reader interface {
	Version() Version
	Vocabulary() vocab.Vocabulary

	// Neighbors appends to buf the first limit relations in spans, span by span.
	Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error)
	// Forms returns, in any order, every form in which an entity has relations. It may add some that it has had at other times.
	Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error)
	// Links returns the first limit links that sort after a given one. The zero Link sorts before all.
	Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error)
	// HasLinks reports of each link whether it exists.
	HasLinks(ctx context.Context, links []relations.Link) ([]bool, error)
	// FirstLinks returns for each step the first link that leaves it, in the order of Neighbors, or else the zero Link.
	FirstLinks(ctx context.Context, steps []walk.Step) ([]relations.Link, error)
	// Properties visits, in order and by their index, those of links that have properties.
	Properties(ctx context.Context, links []relations.Link, visit func(index int, properties []byte)) error

	// Describe visits each entity in the lookup, in that order.
	Describe(ctx context.Context, lookup Lookup, visit func(Description)) error
	// Records visits the records in a scan whose properties keep accepts, or all if that is nil. The scan's limit
	// is on the entities that it looks at. If it has stopped there, it returns the last of them.
	Records(ctx context.Context, scan Scan, keep func(properties []byte) bool, visit func(relations.Record)) (stoppedAt *relations.Entity, err error)
	// Entities returns the entities in a scan. It may add some that exist only at other times, or have another asset type.
	Entities(ctx context.Context, scan Scan) ([]relations.Entity, error)
	// EntityTypes returns the first limit types that sort after a given one. It may add some that are in use only at other times.
	EntityTypes(ctx context.Context, after string, limit int) ([]string, error)

	// Declarations returns those in a scan.
	Declarations(ctx context.Context, scan DeclarationScan) ([]relations.Declaration, error)
	// Taxonomy returns which types extend which. A reader works it out once.
	Taxonomy(ctx context.Context) (taxonomy.Taxonomy, error)
}

// View is a [Reader] that also knows how the tenant came to be so. It serves one goroutine.
type View interface {
	Reader
	// At returns an earlier state, which lasts as long as this one. The stamp may be left 0.
	// A version that is not in the tenant's history is a [relations.ErrRevisionGone].
	At(ctx context.Context, earlier Version) (View, error)
	// Log returns a page of the commits up to this version.
	Log(ctx context.Context, scan LogScan) (LogPage, error)
	// RenamedTo returns the present name of what was last called by a name that is no entity now. It returns the
	// zero Entity if the name was not renamed away, has been used again since, or the rename is no longer kept.
	RenamedTo(ctx context.Context, absent relations.Entity) (relations.Entity, error)
	// Cached returns what can be read with no query.
	Cached() Tier
}

// Pacer is a [View] that takes turns with others. Its methods give way by themselves, but a graph that it opens in memory does not call them.
type Pacer interface {
	// Pace returns an error if the read must end, and otherwise when it may go on. A visitor of the view must not call it.
	Pace(ctx context.Context) error
}

// Tier is how much of a tenant is in memory.
type Tier uint8

// The tiers, each of which includes those before it.
const (
	Nothing Tier = iota
	// LinksOnly is the links and the vocabulary.
	LinksOnly
	// Everything adds records, the properties of links, and asset types.
	Everything
)

// Lookup asks about some entities.
type Lookup struct {
	Entities []relations.Entity
	// Roots asks for [Description.Root].
	Roots bool
}

// Description is what a [Reader] knows of an entity.
type Description struct {
	relations.Record
	// Exists is set if it has a record or a relation.
	Exists bool
	// Root is set if it has no relation from above, and that was asked.
	Root bool
}

// AfterEveryType sorts after every entity type and relation type.
const AfterEveryType = "~"

// Scan is a stretch of a tenant's entities, by type and ID.
type Scan struct {
	// After is where it starts. The zero Entity sorts before all.
	After relations.Entity
	// Type and AssetType, if set, keep those of that type.
	Type, AssetType string
	Limit           int
	// MaxBytes, if set, lets Records stop as it does at the limit, once it has read that much JSON.
	MaxBytes int
}

// Start returns the entity after which the scan's first one sorts.
func (s Scan) Start() relations.Entity {
	if s.After.Type < s.Type {
		return relations.Entity{Type: s.Type}
	}
	return s.After
}

// DeclarationScan is a stretch of a tenant's declarations, by kind and name.
type DeclarationScan struct {
	AfterKind relations.Kind
	AfterName string
	Limit     int
}

// Get returns an entity's record. One that does not exist is a [relations.ErrNotFound].
func Get(ctx context.Context, reader Reader, entity relations.Entity) (relations.Record, error) {
	var found Description
	err := reader.Describe(ctx, Lookup{Entities: []relations.Entity{entity}}, func(d Description) { found = d })
	if err == nil && !found.Exists {
		err = relations.Errorf(relations.ErrNotFound, "%s has no record and no relations", entity)
	}
	return found.Record, err
}
