package query

import (
	"context"
	"slices"
	"strconv"
	"time"
	"unsafe"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

const (
	recordBytes = int(unsafe.Sizeof(relations.Record{}))
	// elementFrame is about how many bytes the keys of a node or of a relationship take in an answer.
	elementFrame = 96
	// escapeGrowth is the most that JSON adds to a byte of a string. That is not worth counting in a value of at most smallValue bytes.
	escapeGrowth = len(`\u0000`) - 1
	smallValue   = 4 << 10
)

// answerWriter writes rows as JSON. It reads what is stored about all the nodes and relationships in a batch at once.
type answerWriter struct {
	ctx   context.Context
	graph graph.Graph
	meter *budget.Meter
	emit  func(row []byte) error

	// These have the batch's nodes and relationships in the order in which they are written, and what is stored about each.
	nodes         []value.Node
	records       []relations.Record
	relationships []value.Relationship
	properties    [][]byte
	// ends has for each row how many of those there are up to its end, and next is the first of each that has not been written.
	ends []elementCount
	next elementCount

	row []byte
}

type elementCount struct{ nodes, relationships int }

func (w *answerWriter) write(columns [][]value.Value) error {
	defer w.meter.Rewind(w.meter.Mark())
	if err := w.load(columns); err != nil {
		return err
	}
	appendElement := w.appendElement
	for row, end := range w.ends {
		mark := w.meter.Mark()
		if err := w.meter.Borrow(w.rowBytes(columns, row, end)); err != nil {
			return err
		}
		w.row = append(w.row[:0], '[')
		for _, values := range columns {
			w.row = append(value.AppendJSON(w.row, values[row], appendElement), ',')
		}
		w.row[len(w.row)-1] = ']'
		if err := w.emit(w.row); err != nil {
			return err
		}
		w.meter.Rewind(mark)
	}
	return nil
}

func (w *answerWriter) load(columns [][]value.Value) error {
	w.nodes, w.relationships, w.ends, w.next = w.nodes[:0], w.relationships[:0], w.ends[:0], elementCount{}
	var err error
	note := func(element value.Value) {
		if err == nil {
			err = w.meter.Borrow(recordBytes)
		}
		switch {
		case err != nil:
		case element.Kind() == value.KindNode:
			w.nodes = append(w.nodes, element.Node())
		default:
			w.relationships = append(w.relationships, element.Relationship())
		}
	}
	for row := range columns[0] {
		for _, values := range columns {
			value.Elements(values[row], note)
			if err == nil {
				err = w.meter.TickBytes(value.Size(values[row]))
			}
			if err != nil {
				return err
			}
		}
		w.ends = append(w.ends, elementCount{len(w.nodes), len(w.relationships)})
	}
	if len(w.nodes) > 0 {
		w.records = slices.Grow(w.records[:0], len(w.nodes))[:len(w.nodes)]
		if err := w.graph.Records(w.ctx, w.nodes, w.records); err != nil {
			return err
		}
	}
	if len(w.relationships) == 0 {
		return nil
	}
	w.properties = slices.Grow(w.properties[:0], len(w.relationships))[:len(w.relationships)]
	return w.graph.RelationProperties(w.ctx, w.relationships, w.properties)
}

// rowBytes estimates the length of the next row. A node is a small value, but is written with its whole record.
func (w *answerWriter) rowBytes(columns [][]value.Value, row int, end elementCount) (bytes int) {
	for _, values := range columns {
		size := value.Size(values[row])
		if bytes += size; size > smallValue {
			bytes += escapeGrowth * countEscapes(values[row])
		}
	}
	for i := w.next.nodes; i < end.nodes; i++ {
		bytes += elementFrame + len(w.records[i].ID) + len(w.records[i].Properties)
	}
	for i := w.next.relationships; i < end.relationships; i++ {
		relationship := w.relationships[i]
		bytes += elementFrame + len(w.graph.Entity(relationship.Source).ID) + len(w.graph.Entity(relationship.Target).ID) + len(w.properties[i])
	}
	return bytes
}

// countEscapes returns how many bytes of the strings in a value JSON cannot write as they are.
func countEscapes(v value.Value) (count int) {
	switch v.Kind() {
	case value.KindString:
		for _, b := range []byte(v.Text()) {
			if b < ' ' || b == '"' || b == '\\' {
				count++
			}
		}
	case value.KindList:
		for _, item := range v.List() {
			count += countEscapes(item)
		}
	case value.KindMap:
		for _, entry := range v.Map() {
			count += countEscapes(value.String(entry.Key)) + countEscapes(entry.Value)
		}
	}
	return count
}

func (w *answerWriter) appendElement(to []byte, element value.Value) []byte {
	if element.Kind() == value.KindNode {
		w.next.nodes++
		return appendRecord(to, &w.records[w.next.nodes-1])
	}
	relationship := element.Relationship()
	source, target := w.graph.Entity(relationship.Source), w.graph.Entity(relationship.Target)
	to = appendText(to, `{"sourceType":`, source.Type)
	to = appendText(to, `,"sourceId":`, source.ID)
	to = appendText(to, `,"relationType":`, relationship.Type)
	to = appendText(to, `,"targetType":`, target.Type)
	to = appendText(to, `,"targetId":`, target.ID)
	to = appendProperties(to, w.properties[w.next.relationships])
	w.next.relationships++
	return append(to, '}')
}

// appendRecord writes what encoding/json would, in a fraction of the time.
func appendRecord(to []byte, record *relations.Record) []byte {
	to = appendText(to, `{"entityType":`, record.Type)
	to = appendText(to, `,"entityId":`, record.ID)
	if record.Generation != nil {
		to = strconv.AppendInt(append(to, `,"generation":`...), *record.Generation, 10)
	}
	if record.RecordRevision != 0 {
		to = strconv.AppendInt(append(to, `,"recordRevision":`...), record.RecordRevision, 10)
	}
	if record.AssetType != "" {
		to = appendText(to, `,"assetType":`, record.AssetType)
	}
	to = appendProperties(to, record.Properties)
	if record.Owner != "" {
		to = appendText(to, `,"owner":`, record.Owner)
	}
	if record.TTL != nil {
		to = strconv.AppendInt(append(to, `,"ttl":`...), *record.TTL, 10)
	}
	if !record.OrphanSince.IsZero() {
		to = appendText(to, `,"orphanSince":`, record.OrphanSince.Format(time.RFC3339Nano))
	}
	return append(to, '}')
}

func appendText(to []byte, key, text string) []byte {
	return value.AppendJSON(append(to, key...), value.String(text), nil)
}

func appendProperties(to, properties []byte) []byte {
	if len(properties) == 0 {
		return to
	}
	return append(append(to, `,"properties":`...), properties...)
}
