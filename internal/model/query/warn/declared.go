package warn

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/jsonscan"
	"github.com/armp/armp/relations"
)

// builtInTypes count as declared in every tenant.
var builtInTypes = []string{relations.Contains, relations.Controls, relations.Manages, relations.Supports}

// nameBytes is the memory of a declared name, beside its text.
const nameBytes = 64

// readDeclared gathers every name in the tenant's declarations, unless it has done so.
func (t *tenant) readDeclared(ctx context.Context) error {
	if t.declared != nil {
		return nil
	}
	t.declared = map[name]bool{}
	for _, builtIn := range builtInTypes {
		t.declared[name{inventory.RelationType, builtIn}] = true
	}
	return model.EachDeclaration(ctx, t.reader, func(d relations.Declaration) error {
		bytes := 0
		add := func(kind inventory.Kind, names ...string) {
			for _, text := range names {
				if n := (name{kind, text}); text != "" && !t.declared[n] {
					t.declared[n] = true
					bytes += nameBytes + len(text)
				}
			}
		}
		add(inventory.RelationType, d.RelationType)
		add(inventory.Label, d.AssetType)
		add(inventory.Label, d.Extends...)
		for _, pair := range d.Between {
			add(inventory.Label, pair[:]...)
		}
		add(inventory.RecordKey, schemaKeys(d.Schema)...)
		if err := t.meter.Spend(bytes); err != nil {
			return err
		}
		return t.meter.TickBytes(len(d.Schema))
	})
}

// schemaKeys returns the properties that a JSON Schema, which may be nil, describes or requires of the record itself.
func schemaKeys(schema []byte) []string {
	var s schemaScanner
	s.Reset(schema)
	s.schema()
	return s.keys
}

type schemaScanner struct {
	jsonscan.Scanner
	keys []string
}

// schema reads a schema, or a list of them.
func (s *schemaScanner) schema() {
	if s.Peek() == '[' {
		for s.Enter(); s.More(); {
			s.schema()
		}
		return
	}
	s.members(func(keyword string) {
		switch keyword {
		case "properties":
			s.members(func(key string) {
				s.keys = append(s.keys, key)
				s.Skip()
			})
		case "required":
			s.required()
		case "allOf", "anyOf", "oneOf", "not", "if", "then", "else":
			s.schema()
		case "$defs", "definitions", "dependentSchemas":
			// A definition may be of a nested object, but a warning that is missed does less harm than a false one.
			s.members(func(string) { s.schema() })
		default:
			s.Skip()
		}
	})
}

// members has read pass the value of each member of an object. It skips anything else, such as the schema true.
func (s *schemaScanner) members(read func(name string)) {
	if s.Peek() != '{' {
		s.Skip()
		return
	}
	for s.Enter(); s.More(); {
		read(string(s.Text()))
	}
}

func (s *schemaScanner) required() {
	if s.Peek() != '[' {
		s.Skip()
		return
	}
	for s.Enter(); s.More(); {
		if s.Peek() == '"' {
			s.keys = append(s.keys, string(s.Text()))
		} else {
			s.Skip()
		}
	}
}
