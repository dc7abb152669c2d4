// Package graph is a tenant as a query sees it: numbered nodes, which are read many at a time.
package graph

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// BatchLen is the most nodes or edges that a visitor is given at once.
const BatchLen = 1024

// The keys that are a node's own, whatever its record has.
const (
	EntityTypeKey = "entityType"
	EntityIDKey   = "entityId"
	AssetTypeKey  = "assetType"
)

// IsOwnKey reports whether a key is one of those three.
func IsOwnKey(key string) bool {
	return key == EntityTypeKey || key == EntityIDKey || key == AssetTypeKey
}

// Opener is a [model.Reader] that may have a quicker way to serve as a [Graph].
type Opener interface {
	// OpenGraph returns nil if it has none just now.
	OpenGraph(meter *budget.Meter) Graph
}

// Open returns a reader as a graph, which charges its work and its memory to a meter.
func Open(reader model.Reader, meter *budget.Meter) Graph {
	if opener, ok := reader.(Opener); ok {
		if direct := opener.OpenGraph(meter); direct != nil {
			return direct
		}
	}
	return newGeneral(reader, meter)
}

// Graph is a tenant at one version. It serves one goroutine.
//
// Whatever is behind it, it gives the same answers in the same order. Each call takes a batch, so that Postgres is asked once for all of it.
// A method with a slice named out fills one place of it for each of its inputs. A visitor may call the graph, and may overwrite its slice, but must not keep it.
type Graph interface {
	Vocabulary() vocab.Vocabulary
	Taxonomy(ctx context.Context) (taxonomy.Taxonomy, error)
	// Remote reports whether a call may wait for Postgres. What has been read ahead is kept, so it then pays to read ahead in large batches.
	Remote() bool

	// Entity returns a node's name.
	Entity(node value.Node) relations.Entity
	// Find gives the node of each entity, or [value.NoNode] for one that does not exist.
	Find(ctx context.Context, entities []relations.Entity, out []value.Node) error
	// Scan visits the nodes of a selection, some at a time, by type and ID. It stops at a visitor's error, and returns it.
	Scan(ctx context.Context, selection Selection, visit func([]value.Node) error) error
	// Expand visits the relations that leave some nodes, some at a time. They are in the order of those nodes, then of the forms, and then
	// by type and by the name of the far end. A form with no type has all the relations in its direction. It stops as Scan does.
	Expand(ctx context.Context, from []value.Node, forms []relations.Form, visit func([]Edge) error) error
	// Toward returns the links for a walk in some forms that seeks only the nodes with a label. An edge
	// there may be marked as a leaf if none of those lies beyond it, which spares the walk the rest.
	Toward(label string, forms []relations.Form) (Links, error)

	// HasLabel reports of each node whether its entity type or its asset type is a label, or extends it.
	HasLabel(ctx context.Context, nodes []value.Node, label string, out []bool) error
	// Property gives each node's value for a key, or null. The keys entityType, entityId and assetType are always the node's own.
	Property(ctx context.Context, nodes []value.Node, key string, out []value.Value) error
	// Records gives each node's record. One with only relations has only its name.
	Records(ctx context.Context, nodes []value.Node, out []relations.Record) error
	// RelationProperties gives each relationship's properties as a JSON object, or nil.
	RelationProperties(ctx context.Context, relationships []value.Relationship, out [][]byte) error
}

// Selection is the nodes that have all of some labels, and meet all of some conditions.
type Selection struct {
	Labels     []string
	Conditions []Condition
	// First, if set, lets a scan leave out all but the nodes that would come first in a stable sort.
	First *First
}

// Condition holds of a node for which node.Key Operator Value is true. Its operator is a comparison, IN, STARTS WITH or IS NOT NULL.
type Condition struct {
	Key      string
	Operator value.Operator
	Value    value.Value
}

// First is what ORDER BY node.Key LIMIT Count keeps.
type First struct {
	Key        string
	Descending bool
	Count      int
	// Ties also keeps every node that ties with the last of those, for a sort that has more keys.
	Ties bool
	// TiesByID says that the next of those keys is the node's entityId, ascending.
	TiesByID bool
}

// Edge is a relation as a walk meets it.
type Edge struct {
	// From is the index of the node that it leaves, among those that were asked about.
	From int32
	To   value.Node
	// Form has its active type, and the direction in which it was followed.
	Form relations.Form
	// Leaf may be set if no relation leads on from To in that direction, and Sole if no other leads to it. They save a walk some work.
	Leaf, Sole bool
}
