package plan

import (
	"context"

	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// Store is a tenant's graph, which must not change while a [Draft] is in use.
type Store interface {
	// Load returns what the query selects, in any order and perhaps repeated.
	// Past limit links, or [MaxBytes], it may stop anywhere.
	Load(ctx context.Context, query Query, limit int) (Stored, error)
	Contents
}

// Stored is the answer to a [Query]. It leaves out what does not exist.
type Stored struct {
	Links                []relations.Link
	Properties           []LinkProperties
	Records, RecordHeads []relations.Record
	AssetTypes           []relations.Declaration
	Claims               []Claim
	// Bytes counts the properties and schemas.
	Bytes int
}

// Query is everything that a [Draft] wants to know at one time.
type Query struct {
	// Links selects each of these that exists.
	Links []relations.Link
	// Spans selects every link in them.
	Spans []walk.Span
	// Above selects the links of each span's type that lead up from its entity, however far.
	Above []walk.Span
	// Properties selects the properties of these links.
	Properties []relations.Link
	// Records selects these entities' records, and RecordHeads the same without their properties.
	Records, RecordHeads []relations.Entity
	AssetTypes           []string
	// Claimed selects all claims on these links, and on those that Claimants have a claim on.
	Claimed   []relations.Link
	Claimants []string
}
