// Package inventory is the names that a tenant's entities and relations use, so that a name that none uses can be pointed out. It does no I/O.
package inventory

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/jsonscan"
)

// Kind is what a name stands for.
type Kind uint8

// The kinds of name.
const (
	// Label is an entity type or an asset type.
	Label Kind = iota
	// RelationType is the active name of a relation.
	RelationType
	// RecordKey is a key at the top of a record's properties.
	RecordKey
	// LinkKey is a key at the top of a relation's properties.
	LinkKey

	kinds = iota
)

// MaxNames is the most names of one kind that are listed.
const MaxNames = 10_000

// Inventory is the names that are in use at one version. Of a large tenant in Postgres it may be a sample,
// which neither has nor lacks a name that it has not met. It is safe for concurrent use.
type Inventory interface {
	// Has reports whether a name has been seen in use.
	Has(kind Kind, name string) bool
	// Lacks reports whether a name is known not to be in use.
	Lacks(kind Kind, name string) bool
	// Names returns the first [MaxNames] of a kind, sorted. The caller must not change them.
	Names(kind Kind) []string
}

// Keeper is a [model.Reader] that has its inventory at hand.
type Keeper interface {
	Inventory(ctx context.Context) (Inventory, error)
}

// Of returns a reader's inventory. Unless the reader is a [Keeper], that takes a [Survey].
func Of(ctx context.Context, reader model.Reader) (Inventory, error) {
	if keeper, ok := reader.(Keeper); ok {
		return keeper.Inventory(ctx)
	}
	return Take(ctx, reader)
}

// EachKey visits the keys of stored properties, which may be nil. A key is good until visit returns.
func EachKey(properties []byte, visit func(key []byte)) {
	var s jsonscan.Scanner
	s.Reset(properties)
	if s.Peek() != '{' {
		return
	}
	for s.Enter(); s.More(); s.Skip() {
		visit(s.Text())
	}
}
