package render

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// Difference returns the two cells that follow a difference's kind: the entity that it starts with, and the rest, which may be empty.
func Difference(d relations.Difference) (subject, detail string) {
	subject = Entity(d.Entity)
	var words []string
	switch {
	case d.RelationType != "":
		subject, words = Entity(d.Link().Source), []string{Word(d.RelationType) + " " + Entity(d.Link().Target)}
	case d.Change == relations.DiffRenamed && d.From != nil:
		subject, words = Entity(*d.From), []string{"-> " + Entity(d.Entity)}
	case d.From != nil && d.To != nil:
		words = []string{Entity(*d.From) + " -> " + Entity(*d.To)}
	case d.From != nil:
		words = []string{"from " + Entity(*d.From)}
	case d.To != nil:
		words = []string{"in " + Entity(*d.To)}
	}

	var values []string
	if d.AssetType != nil {
		values = append(values, "asset type "+valueChange(*d.AssetType))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Properties)) {
		values = append(values, Word(name)+" "+valueChange(d.Properties[name]))
	}
	if values != nil {
		words = append(words, strings.Join(values, ", "))
	}
	return subject, strings.Join(words, "  ")
}

func valueChange(change relations.ValueChange) string {
	value := func(text json.RawMessage) string {
		if string(text) == "null" {
			return "(none)"
		}
		return JSON(text)
	}
	return value(change.Old) + " -> " + value(change.New)
}
