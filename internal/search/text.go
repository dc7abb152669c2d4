package search

import (
	"encoding/json"
	"strings"

	"github.com/armp/armp/relations"
)

// textQuery is what a person has typed to find an entity, in lower case.
type textQuery string

func compileText(text string) textQuery { return textQuery(strings.ToLower(text)) }

func (q textQuery) matches(record relations.Record) bool {
	if q == "" || strings.Contains(strings.ToLower(record.ID), string(q)) {
		return true
	}
	var properties struct{ Name string }
	_ = json.Unmarshal(record.Properties, &properties) // Without a name that is text, there is none to match.
	return strings.Contains(strings.ToLower(properties.Name), string(q))
}
