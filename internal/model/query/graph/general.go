package graph

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

const (
	// pageLen is how many entities or links one call of the reader is about.
	pageLen = 2 * BatchLen
	// These are what each thing that is kept takes beside its text, with its share of a map's spare room.
	typeBytes, nodeBytes, recordBytes, linkBytes = 384, 112, 160, 112
)

// general is a [Graph] over any reader. It numbers the entities that it meets, and keeps what it reads about them,
// but for the records that a long scan has left behind.
//
// A pause of the meter may let the reader's connection go. So the reader's visitors may spend, but they never tick.
type general struct {
	reader model.Reader
	meter  *budget.Meter

	// neighborsPerPage is the most relations that one call of the reader brings.
	neighborsPerPage int

	nodes []knownNode
	// numbers is by entity type and then by ID, which takes half the memory of one map by both.
	numbers map[string]typeNumbers
	lists   map[listKey]*edgeList
	// linkProperties has nil for a relationship that has none.
	linkProperties map[value.Relationship][]byte
	// labels has the types that give an entity each label.
	labels map[string]map[string]bool
	// entityTypes is nil until it has been read.
	entityTypes []string
}

// typeNumbers is the nodes of one entity type. They all share its name.
type typeNumbers struct {
	name string
	byID map[string]value.Node
}

type knownNode struct {
	entity relations.Entity
	// record is nil until it has been read.
	record *relations.Record
	// passing is set while no value shares the memory of a record that a scan has read, so that the scan may drop it.
	passing bool
	// leaf is set for a direction in which the node is known to have no relations.
	leaf [2]bool
}

func newGeneral(reader model.Reader, meter *budget.Meter) *general {
	return &general{
		reader: reader, meter: meter, neighborsPerPage: 16 * BatchLen, numbers: map[string]typeNumbers{}, lists: map[listKey]*edgeList{},
		linkProperties: map[value.Relationship][]byte{}, labels: map[string]map[string]bool{},
	}
}

func (g *general) Vocabulary() vocab.Vocabulary { return g.reader.Vocabulary() }

func (g *general) Taxonomy(ctx context.Context) (taxonomy.Taxonomy, error) {
	return g.reader.Taxonomy(ctx)
}

func (g *general) Toward(string, []relations.Form) (Links, error) { return g, nil }

func (g *general) Remote() bool { return true }

func (g *general) Entity(node value.Node) relations.Entity { return g.nodes[node].entity }

// number returns an entity's node. A [Graph] must call it only for one that exists.
func (g *general) number(entity relations.Entity) (value.Node, error) {
	ofType, known := g.numbers[entity.Type]
	if !known {
		if err := g.meter.Spend(typeBytes + len(entity.Type)); err != nil {
			return value.NoNode, err
		}
		ofType = typeNumbers{entity.Type, map[string]value.Node{}}
		g.numbers[entity.Type] = ofType
	}
	node, known := ofType.byID[entity.ID]
	if known {
		return node, nil
	}
	if err := g.meter.Spend(nodeBytes + len(entity.ID)); err != nil {
		return value.NoNode, err
	}
	node = value.Node(len(g.nodes)) //nolint:gosec // Memory ends long before the numbers do.
	g.nodes, ofType.byID[entity.ID] = append(g.nodes, knownNode{entity: relations.Entity{Type: ofType.name, ID: entity.ID}}), node
	return node, nil
}

// keep is number for an entity whose record has been read.
func (g *general) keep(record *relations.Record) (value.Node, error) {
	node, err := g.number(record.Entity)
	if err != nil || g.nodes[node].record != nil {
		return node, err
	}
	if err := g.meter.Spend(recordSize(record)); err != nil {
		return value.NoNode, err
	}
	g.nodes[node].record = new(*record)
	return node, nil
}

func recordSize(record *relations.Record) int {
	return recordBytes + len(record.AssetType) + len(record.Owner) + len(record.Properties)
}

// storable reports whether Postgres takes a text. No name is one that it does not, but a query may ask for one.
func storable(text string) bool { return utf8.ValidString(text) && !strings.Contains(text, "\x00") }

// describe visits the record of each entity that exists, until visit fails.
func (g *general) describe(ctx context.Context, entities []relations.Entity, visit func(*relations.Record) error) error {
	for page := range slices.Chunk(entities, pageLen) {
		var failure error
		err := g.reader.Describe(ctx, model.Lookup{Entities: page}, func(d model.Description) {
			if d.Exists && failure == nil {
				failure = visit(&d.Record)
			}
		})
		if err := cmp.Or(err, failure); err != nil {
			return err
		}
		if err := g.meter.Tick(len(page)); err != nil {
			return err
		}
	}
	return nil
}

// read keeps the records of some entities, which may repeat.
func (g *general) read(ctx context.Context, entities []relations.Entity) error {
	slices.SortFunc(entities, relations.Entity.Compare)
	return g.describe(ctx, slices.Compact(entities), func(record *relations.Record) error {
		_, err := g.keep(record)
		return err
	})
}

// readRecords gets the records of the nodes that need them, which is all of them if needs is nil.
func (g *general) readRecords(ctx context.Context, nodes []value.Node, needs func(relations.Entity) bool) error {
	var unread []relations.Entity
	for _, node := range nodes {
		if known := &g.nodes[node]; known.record == nil && (needs == nil || needs(known.entity)) {
			unread = append(unread, known.entity)
		}
	}
	if err := g.read(ctx, unread); err != nil {
		return err
	}
	return g.meter.Tick(len(nodes))
}

// recordOf returns as much of a node's record as has been read.
func (g *general) recordOf(node value.Node) relations.Record {
	if record := g.nodes[node].record; record != nil {
		return *record
	}
	return relations.Record{Entity: g.nodes[node].entity}
}

func (g *general) Find(ctx context.Context, entities []relations.Entity, out []value.Node) error {
	var unknown []relations.Entity
	for _, entity := range entities {
		if _, known := g.numbers[entity.Type].byID[entity.ID]; !known && storable(entity.Type) && storable(entity.ID) {
			unknown = append(unknown, entity)
		}
	}
	if err := g.read(ctx, unknown); err != nil {
		return err
	}
	for i, entity := range entities {
		node, exists := g.numbers[entity.Type].byID[entity.ID]
		if !exists {
			node = value.NoNode
		}
		out[i] = node
	}
	return g.meter.Tick(len(entities))
}

// typesWith returns the entity types and asset types that give an entity a label.
func (g *general) typesWith(ctx context.Context, label string) (map[string]bool, error) {
	if types, known := g.labels[label]; known {
		return types, nil
	}
	declared, err := g.reader.Taxonomy(ctx)
	if err != nil {
		return nil, err
	}
	types := map[string]bool{}
	for _, name := range declared.Subtypes(label) {
		types[name] = true
	}
	g.labels[label] = types
	return types, nil
}

func (g *general) HasLabel(ctx context.Context, nodes []value.Node, label string, out []bool) error {
	types, err := g.typesWith(ctx, label)
	if err != nil {
		return err
	}
	if err := g.readRecords(ctx, nodes, func(entity relations.Entity) bool { return !types[entity.Type] }); err != nil {
		return err
	}
	for i, node := range nodes {
		record := g.recordOf(node)
		out[i] = types[record.Type] || types[record.AssetType]
	}
	return nil
}

// isName reports whether a key is part of an entity's name, and so needs no record.
func isName(key string) bool { return key == EntityTypeKey || key == EntityIDKey }

// property returns an entity's value for a key, and ticks for the work.
func (g *general) property(record *relations.Record, key string) (value.Value, error) {
	switch {
	case key == EntityTypeKey:
		return value.String(record.Type), nil
	case key == EntityIDKey:
		return value.String(record.ID), nil
	case key != AssetTypeKey:
		return value.Field(record.Properties, key), g.meter.TickBytes(len(record.Properties))
	case record.AssetType == "":
		return value.Null(), nil
	}
	return value.String(record.AssetType), nil
}

func (g *general) Property(ctx context.Context, nodes []value.Node, key string, out []value.Value) (err error) {
	if err := g.readRecords(ctx, nodes, func(relations.Entity) bool { return !isName(key) }); err != nil {
		return err
	}
	for i, node := range nodes {
		record := g.recordOf(node)
		if out[i], err = g.property(&record, key); err != nil {
			return err
		}
		if err := BorrowDecoded(g.meter, out[i]); err != nil {
			return err
		}
		if known := &g.nodes[node]; known.passing && !isName(key) {
			if out[i], err = g.detach(known, out[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// detach returns a property that may outlast its record's passing. It copies text, and keeps the record of a list or a map.
func (g *general) detach(known *knownNode, property value.Value) (value.Value, error) {
	known.passing = !isNested(property)
	if property.Kind() != value.KindString {
		return property, nil
	}
	if err := g.meter.Borrow(len(property.Text())); err != nil {
		return value.Null(), err
	}
	return value.String(strings.Clone(property.Text())), nil
}

// BorrowDecoded charges for a value that has just been decoded from a record. Only a list or a map takes memory of its own.
func BorrowDecoded(meter *budget.Meter, decoded value.Value) error {
	if !isNested(decoded) {
		return nil
	}
	return meter.Borrow(value.Size(decoded))
}

func (g *general) Records(ctx context.Context, nodes []value.Node, out []relations.Record) error {
	if err := g.readRecords(ctx, nodes, nil); err != nil {
		return err
	}
	for i, node := range nodes {
		out[i], g.nodes[node].passing = g.recordOf(node), false
	}
	return nil
}
