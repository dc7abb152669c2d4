package assetmodel

import (
	"bytes"
	"cmp"
	"encoding/json"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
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
	properties map[string]json.RawMessage
	// size is at least that of the properties as they are stored.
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
	const recordBytes, propertyBytes = 400, 100
	held := 0
	earlier := w.earlier[node]
	if earlier == nil {
		earlier = &earlierRecord{properties: map[string]json.RawMessage{}, size: len("{")}
		w.earlier[node], held = earlier, recordBytes
	}
	earlier.assetType = cmp.Or(earlier.assetType, change.AssetType)
	disagrees := change.AssetType != "" && change.AssetType != earlier.assetType

	var members map[string]json.RawMessage
	if err := json.Unmarshal(change.Properties, &members); err != nil {
		return err
	}
	var added Properties
	for name, value := range members {
		if first, said := earlier.properties[name]; said {
			disagrees = disagrees || !bytes.Equal(first, value)
		} else {
			added.Add(name, value)
		}
	}
	change.AssetType, change.Properties = earlier.assetType, added.normalized(&w.Report.Warnings, line, change.Entity())
	if size := earlier.size + len(change.Properties) - 1; size > object.MaxBytes {
		change.Properties, disagrees = []byte(object.Empty), disagrees || len(added.members) > 0
	} else if len(added.members) > 0 {
		earlier.size, held = size, held+len(change.Properties)+propertyBytes*len(added.members)
		for _, m := range added.members {
			earlier.properties[m.name] = members[m.name]
		}
	}
	if disagrees {
		w.Report.Warnings.Countf("entities that are repeated with other values keep their first", "line %d: %s", line, change.Entity())
	}
	w.heldBytes += held
	return w.model.memory.Hold(held)
}
