// Package assetmodel is what the readers of Brick, Haystack, Azure Digital Twins and COBie share.
//
// Nobody can correct such a file by hand, so what it holds that a tenant cannot is left out with a counted warning,
// where a table's row would be refused. What is left out depends on the file and the tenant's declarations alone,
// so the same file again changes nothing.
//
// A reader makes two passes. As the file is opened, it tells a [Model] of the entities, links and supertypes, which are
// held. As the file is read, it gives a [Writer] the entities' properties, which are not.
package assetmodel

import (
	"context"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Thing is the type of an entity whose model gives it none.
const Thing = "THING"

// Node is a number for an ID that a file has or refers to. They count up from 0.
type Node int32

// Model is the entities, links and supertypes of one file. Its methods do not fail. Instead, a reader asks
// [Model.Err] after each row or statement.
type Model struct {
	// Types and Relations fold the file's names for each.
	Types, Relations *Names

	memory   *formats.Memory
	warnings *formats.Warnings
	// keys has each node's scope and ID, and words has the scopes, entity types and relation types.
	keys, words *Index
	nodes       *List[nodeState]
	// records counts the calls of Define, each of which will be followed by a record.
	records int64

	links          *List[link]
	linkProperties *Index
	supertypes     supertypes
}

type nodeState struct {
	// entityType is a word. It is the empty one unless the node is an entity.
	entityType int32
	// repeated is set if the file defines the entity more than once.
	repeated bool
}

// New returns an empty model, which counts what it holds in the request's memory.
func New(request formats.Request) *Model {
	memory := request.Memory
	m := &Model{
		Types: newNames(request, "type"), Relations: newNames(request, "relation type"),
		memory: memory, warnings: request.Warnings,
		keys: NewIndex(memory), words: NewIndex(memory), nodes: NewList[nodeState](memory),
		links: NewList[link](memory), linkProperties: NewIndex(memory),
	}
	// Number 0 is the empty text, which stands for none.
	m.words.Add("")
	m.linkProperties.Add("")
	return m
}

// Err refuses a file that has passed a limit.
func (m *Model) Err() error {
	if err := m.supertypes.err(); err != nil {
		return err
	}
	return m.memory.Err()
}

// Node returns that of an ID, which the file need not have defined yet. An ID is unique within its scope. That is
// empty in a format whose references have only an ID, and otherwise the entity type.
func (m *Model) Node(scope, id string) Node {
	node := m.keys.Add(m.key(scope, id))
	if node == m.nodes.Len() {
		m.nodes.Append(nodeState{})
	}
	return Node(node)
}

// Find returns the node of an ID, if that is an entity.
func (m *Model) Find(scope, id string) (Node, bool) {
	node, found := m.keys.Find(m.key(scope, id))
	return Node(node), found && m.IsEntity(Node(node))
}

// key starts with the scope's number as one character. The offset passes over the surrogates, which UTF-8 cannot hold.
func (m *Model) key(scope, id string) string {
	const firstSurrogate, surrogates = 0xd800, 0x800
	number := m.words.Add(scope)
	if number >= firstSurrogate {
		number += surrogates
	}
	return string(number) + id
}

// Define makes a node an entity of a folded type, unless its ID cannot be one. Of two types, the first stands.
func (m *Model) Define(line int, node Node, entityType string) {
	entity := relations.Entity{Type: entityType, ID: m.Entity(node).ID}
	if _, err := entity.Normalize(); err != nil {
		m.warnings.Countf("entities whose ID is not allowed are left out", "line %d: %s: %v", line, entityType, err)
		return
	}
	m.records++
	state := m.nodes.At(int32(node))
	if state.entityType == 0 {
		state.entityType = m.words.Add(entityType)
		return
	}
	state.repeated = true
	if first := m.Entity(node); first != entity {
		m.warnings.Countf("IDs that are given a second type keep their first", "line %d: %s is also %s", line, first, entityType)
	}
}

// Add defines an entity whose ID is unique within its type.
func (m *Model) Add(line int, entity relations.Entity) Node {
	node := m.Node(entity.Type, entity.ID)
	m.Define(line, node, entity.Type)
	return node
}

// IsEntity reports whether a node has been defined, with an ID that is allowed.
func (m *Model) IsEntity(node Node) bool { return m.nodes.At(int32(node)).entityType != 0 }

// Entity returns a node's. It has no type unless [Model.IsEntity].
func (m *Model) Entity(node Node) relations.Entity {
	key := m.keys.Text(int32(node))
	_, scopeBytes := utf8.DecodeRuneInString(key)
	return relations.Entity{Type: m.words.Text(m.nodes.At(int32(node)).entityType), ID: key[scopeBytes:]}
}

// File returns the finished model as a file. Each reading of that calls records, which must give the writer
// the entities' properties, and return its errors unchanged.
func (m *Model) File(records func(*Writer) error) (formats.File, error) {
	// A reading needs this much for a while, and is better refused before its transaction.
	_ = m.memory.Hold(linkingBytes(m.nodes.Len(), m.links.Len()))
	if err := m.Err(); err != nil {
		return nil, err
	}
	return &file{model: m, records: records}, nil
}

type file struct {
	model   *Model
	records func(*Writer) error
	visited int64
}

// Traits returns those of every model.
func Traits() formats.Traits { return formats.Traits{SeveralContainers: true, LeavesOutLoops: true} }

// Traits implements [formats.File].
func (*file) Traits() formats.Traits { return Traits() }

// Progress implements [formats.Progresser]. It counts changes, since only some of them come from reading the file again.
func (f *file) Progress() (done, total int64) {
	total = f.model.records + int64(f.model.links.Len())
	return min(f.visited, total), total
}

// Read implements [formats.File].
func (f *file) Read(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	f.visited = 0
	counted := func(line int, change relations.Change) error {
		f.visited++
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(line, change)
	}
	if err := f.model.supertypes.declare(ctx, tenant, &report.Warnings, counted); err != nil {
		return err
	}
	writer := &Writer{Report: report, model: f.model, visit: counted, earlier: map[Node]*earlierRecord{}}
	defer func() { f.model.memory.Release(writer.heldBytes) }()
	if err := f.records(writer); err != nil {
		return err
	}
	return f.model.visitLinks(tenant.Vocabulary(), &report.Warnings, counted)
}
