// Package memory is a tenant in memory. It does no I/O.
//
// A [Tenant] never changes, so any number of reads share it with no lock. An [Editor] makes the next
// one, copying only the pages that differ. A [Feed] holds the latest, and the commits that led to it.
package memory

import (
	"cmp"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// Tenant is a tenant at one version, as a [model.Reader]. It is safe for concurrent use.
//
// One whose tier is [model.LinksOnly] answers as if there were no records, properties or asset types.
type Tenant struct {
	account
	version    model.Version
	tier       model.Tier
	vocabulary vocab.Vocabulary
	taxonomy   taxonomy.Taxonomy

	// names has the types of entities, relations and assets, and nameOrder sorts them.
	names     vector[string]
	nameOrder btree[nameID]
	// uses counts what has each name, and keys the records and the links that have each key.
	uses vector[nameUses]
	keys btree[keyUses]
	// shapes counts the links between each two entity types.
	shapes btree[shapeUses]

	nodes vector[node]
	// records has each node's, or nil. It may end before nodes does, and takes nothing in a copy of only the links.
	records vector[*record]
	// assetTypes has the nameID of each node's, plus one, or zero. It too may end early. It spares a test of a label the record.
	assetTypes vector[nameID]
	// firstFree is the first of a list of unused nodes, plus one.
	firstFree nodeID
	index     index
	// entityOrder has every entity by type and ID. assetOrder has those with an asset type, by that first.
	entityOrder, assetOrder btree[nodeID]

	// edges has the links as they lead down from their sources, and up from their targets. Each is
	// sorted by the node that they leave, and then as a span is. So a hub is no special case.
	edges      [2]btree[edge]
	links      int
	properties btree[linkProperties]
	// recordsSize is the memory of records, and of the properties of links.
	recordsSize int

	declarations btree[*relations.Declaration]
	// columns has the indexes of properties. The slice is shared, and never changed in place.
	columns []column
}

// A nodeID is an index into Tenant.nodes, and a nameID into Tenant.names. They take half of a pointer, and the collector need not follow them.
type (
	nodeID = uint32
	nameID = uint32
)

// node is an entity that has a record or a relation.
type node struct {
	id         string
	entityType nameID
	// degree counts the edges that leave it, by direction. An unused node has the next one here, as Tenant.firstFree does.
	degree [2]uint32
	// packed is set if id is part of a string that holds many.
	packed bool
}

type record struct {
	generation, revision int64
	properties           []byte
	// labels is nil for a record with no asset type and no lease.
	labels *labels
}

// labels is kept apart because most records can share theirs.
type labels struct {
	assetType string
	lease     relations.Lease
}

type edge struct {
	from, to     nodeID
	relationType nameID
}

type linkProperties struct {
	// down is the link as it leaves its source.
	down edge
	json []byte
}

var empty = &Tenant{tier: model.Everything}

// Empty returns a tenant that has never been written to.
func Empty() *Tenant { return empty }

// Version implements [model.Reader].
func (t *Tenant) Version() model.Version { return t.version }

// Vocabulary implements [model.Reader].
func (t *Tenant) Vocabulary() vocab.Vocabulary { return t.vocabulary }

// Tier returns how much of the tenant is here.
func (t *Tenant) Tier() model.Tier { return t.tier }

// Size estimates the memory that the tenant takes.
func (t *Tenant) Size() int { return sizeOf[Tenant]() + t.size }

// RecordsSize estimates the part of its size that a copy of only the links would lack.
func (t *Tenant) RecordsSize() int { return t.recordsSize }

// LinkCount returns the number of links.
func (t *Tenant) LinkCount() int { return t.links }

func (t *Tenant) name(id nameID) string { return *t.names.at(id) }

func (t *Tenant) entityOf(n *node) relations.Entity {
	return relations.Entity{Type: t.name(n.entityType), ID: n.id}
}

func (t *Tenant) recordOf(id nodeID) *record {
	if id >= t.records.len {
		return nil
	}
	return *t.records.at(id)
}

// assetTypeOf returns the nameID of a node's asset type plus one, or zero.
func (t *Tenant) assetTypeOf(id nodeID) nameID {
	if id >= t.assetTypes.len {
		return 0
	}
	return *t.assetTypes.at(id)
}

func (t *Tenant) findName(name string) (nameID, bool) {
	if id := t.nameOrder.get(t.locateName(name)); id != nil {
		return *id, true
	}
	return 0, false
}

func (t *Tenant) locateName(name string) locator[nameID] {
	return func(id *nameID) int { return strings.Compare(t.name(*id), name) }
}

func (t *Tenant) compareEntity(id nodeID, entity relations.Entity) int {
	n := t.nodes.at(id)
	if order := strings.Compare(t.name(n.entityType), entity.Type); order != 0 {
		return order
	}
	return strings.Compare(n.id, entity.ID)
}

func (t *Tenant) compareNodes(a, b nodeID) int {
	first, second := t.nodes.at(a), t.nodes.at(b)
	if first.entityType != second.entityType {
		return strings.Compare(t.name(first.entityType), t.name(second.entityType))
	}
	return strings.Compare(first.id, second.id)
}

func (t *Tenant) locateEntity(entity relations.Entity) locator[nodeID] {
	return func(id *nodeID) int { return t.compareEntity(*id, entity) }
}

func (t *Tenant) locateAsset(assetType string, entity relations.Entity) locator[nodeID] {
	return func(id *nodeID) int {
		if order := strings.Compare(t.recordOf(*id).assetType(), assetType); order != 0 {
			return order
		}
		return t.compareEntity(*id, entity)
	}
}

// locateEdge finds an edge of a node. With no type it finds the place before all of them, and with no far end that before all of the type.
func (t *Tenant) locateEdge(from nodeID, relationType string, far relations.Entity) locator[edge] {
	return func(e *edge) int {
		switch {
		case e.from != from:
			return cmp.Compare(e.from, from)
		case relationType == "":
			return 1
		}
		if order := strings.Compare(t.name(e.relationType), relationType); order != 0 {
			return order
		}
		return t.compareEntity(e.to, far)
	}
}

func locateProperties(down edge) locator[linkProperties] {
	return func(p *linkProperties) int {
		return cmp.Or(cmp.Compare(p.down.from, down.from), cmp.Compare(p.down.to, down.to), cmp.Compare(p.down.relationType, down.relationType))
	}
}

func locateDeclaration(kind relations.Kind, name string) locator[*relations.Declaration] {
	return func(d **relations.Declaration) int {
		return cmp.Or(cmp.Compare((*d).Kind(), kind), cmp.Compare((*d).Name(), name))
	}
}

// after turns the place of an item into the place just after it.
func after[T any](locate locator[T]) locator[T] {
	return func(item *T) int { return cmp.Or(locate(item), -1) }
}

func (r *record) json() []byte {
	if r == nil {
		return nil
	}
	return r.properties
}

func (r *record) assetType() string {
	if r == nil || r.labels == nil {
		return ""
	}
	return r.labels.assetType
}

// expand returns an entity with its record, which may be nil.
func (r *record) expand(entity relations.Entity) (whole relations.Record) {
	r.expandInto(&whole, entity)
	return whole
}

// expandInto is expand for a loop, in which the copies of so large a result would be much of the work. whole must be zero.
func (r *record) expandInto(whole *relations.Record, entity relations.Entity) {
	whole.Entity = entity
	if r == nil {
		return
	}
	whole.Generation, whole.RecordRevision, whole.Properties = &r.generation, r.revision, r.properties
	if r.labels != nil {
		whole.AssetType, whole.Lease = r.labels.assetType, r.labels.lease
	}
}
