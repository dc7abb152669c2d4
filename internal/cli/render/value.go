package render

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/jsonscan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// null is what a table shows for no value.
const null = "-"

// Value returns a value of a query's answer as a cell of a table. Text is bare unless it would be taken for null or lost in the padding.
// A node or a relationship shows its properties, unless it is in a list or a path.
func Value(value json.RawMessage) string {
	var scanner jsonscan.Scanner
	scanner.Reset(value)
	switch scanner.Peek() {
	case 'n':
		return null
	case '"':
		if text := string(scanner.Text()); text != "" && text != null && strings.TrimSpace(text) == text {
			return Visible(text)
		}
	case '{', '[':
		text, properties := structured(value)
		if len(properties) > len("{}") {
			return text + " " + JSON(properties)
		}
		return text
	}
	return JSON(value)
}

// structured tells the parts of the graph from maps by their first keys. A map's keys are sorted, and a node's and a relationship's are not.
func structured(value json.RawMessage) (text string, properties json.RawMessage) {
	var node relations.Record
	var relationship client.Relationship
	var path client.Path
	switch {
	case decodeIf(`{"entityType":`, value, &node) && node.ID != "":
		return Entity(node.Entity), node.Properties
	case decodeIf(`{"sourceType":`, value, &relationship) && relationship.RelationType != "":
		return Link(relationship.Link()), relationship.Properties
	case decodeIf(`{"entities":[{"entityType":`, value, &path) && isPath(value, path):
		return pathText(path), nil
	case value[0] == '[':
		return listText(value), nil
	}
	return JSON(value), nil
}

func decodeIf(prefix string, value json.RawMessage, into any) bool {
	return bytes.HasPrefix(value, []byte(prefix)) && json.Unmarshal(value, into) == nil
}

// isPath rules out a map of a query's own that has a list of nodes under the key entities.
func isPath(value json.RawMessage, path client.Path) bool {
	var keys map[string]json.RawMessage
	if json.Unmarshal(value, &keys) != nil || len(keys) != 2 || path.Relations == nil || len(path.Entities) != len(path.Relations)+1 {
		return false
	}
	for i, relationship := range path.Relations {
		link, from, to := relationship.Link(), path.Entities[i].Entity, path.Entities[i+1].Entity
		if (link.Source != from || link.Target != to) && (link.Source != to || link.Target != from) {
			return false
		}
	}
	return true
}

func pathText(path client.Path) string {
	var b strings.Builder
	b.WriteString(Entity(path.Entities[0].Entity))
	for i, relationship := range path.Relations {
		if relationship.Link().Source == path.Entities[i].Entity {
			b.WriteString(" -" + Visible(relationship.RelationType) + "-> ")
		} else {
			b.WriteString(" <-" + Visible(relationship.RelationType) + "- ")
		}
		b.WriteString(Entity(path.Entities[i+1].Entity))
	}
	return b.String()
}

func listText(list json.RawMessage) string {
	items, err := wire.AppendCells(nil, list)
	if err != nil {
		return JSON(list)
	}
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i], _ = structured(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
