package assetmodel

import (
	"cmp"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/relations"
)

// Writer takes the records of a model's entities, during one reading of the file.
type Writer struct {
	// Report is that of the reading.
	Report *formats.Report

	model *Model
	visit formats.Visitor
	// earlier has the record so far of each entity that the file defines more than once.
	earlier   map[Node]*earlierRecord
	heldBytes int
}

type earlierRecord struct {
	assetType  string
	properties map[string]string
	// size is that of the properties as they are stored.
	size int
}

// Record merges properties, and a folded asset type unless that is empty, into an entity's record. It passes over a node
// that is no entity. It may be called once for each time that the node was defined, and where those disagree the first stands.
func (w *Writer) Record(line int, node Node, assetType string, properties *Properties) error {
	if !w.model.IsEntity(node) {
		return nil
	}
	entity := w.model.Entity(node)
	change := relations.NewMerge(entity, withoutNulls(properties.normalized(&w.Report.Warnings, line, entity)))
	change.AssetType = assetType
	if w.model.nodes.At(int32(node)).repeated {
		if err := w.keepEarlier(line, node, &change); err != nil {
			return err
		}
	}
	return w.visit(line, change)
}

// keepEarlier leaves in a change only what the entity's earlier ones have not said.
func (w *Writer) keepEarlier(line int, node Node, change *relations.Change) error {
	const recordBytes, propertyBytes = 400, 64
	held := 0
	earlier := w.earlier[node]
	if earlier == nil {
		earlier = &earlierRecord{properties: map[string]string{}, size: len("{")}
		w.earlier[node], held = earlier, recordBytes
	}
	var differing string
	earlier.assetType = cmp.Or(earlier.assetType, change.AssetType)
	if change.AssetType != "" && change.AssetType != earlier.assetType {
		differing = "asset type"
	}
	var added Properties
	for name, value := range jsonstream.Value(change.Properties).Members() {
		first, said := earlier.properties[string(name)]
		size := len(AppendString(nil, string(name))) + len(":,") + len(value)
		switch {
		case said && first != string(value):
			differing = cmp.Or(differing, string(name))
		case said:
		case earlier.size+size > object.MaxBytes:
			w.Report.Warnings.Countf(PropertiesTooLarge, overTheLimit, line, name, change.Entity(), object.MaxBytes)
		default:
			added.Add(string(name), value)
			earlier.properties[string(name)] = string(value)
			earlier.size, held = earlier.size+size, held+size+propertyBytes
		}
	}
	if differing != "" {
		w.Report.Warnings.Countf("entities that are repeated with other values keep their first", "line %d: %s has another %.80s", line, change.Entity(), differing)
	}
	change.AssetType, change.Properties = earlier.assetType, added.normalized(&w.Report.Warnings, line, change.Entity())
	w.heldBytes += held
	return w.model.memory.Hold(held)
}
