package client

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Row is one row of a query's answer. It may be kept, but rows share their memory, so it must not be changed.
type Row struct {
	Columns []string
	// Values has the JSON of each column.
	Values []json.RawMessage
}

// Relationship is a relation in a query's answer, in its active form.
type Relationship struct {
	SourceType   string          `json:"sourceType"`
	SourceID     string          `json:"sourceId"`
	RelationType string          `json:"relationType"`
	TargetType   string          `json:"targetType"`
	TargetID     string          `json:"targetId"`
	Properties   json.RawMessage `json:"properties,omitempty"`
}

// Link returns the relation without its properties.
func (r Relationship) Link() relations.Link {
	return relations.Link{
		Source: relations.Entity{Type: r.SourceType, ID: r.SourceID},
		Type:   r.RelationType,
		Target: relations.Entity{Type: r.TargetType, ID: r.TargetID},
	}
}

// Path is a path in a query's answer. Relations[i] joins Entities[i] and Entities[i+1], in either direction.
type Path struct {
	Entities  []relations.Record `json:"entities"`
	Relations []Relationship     `json:"relations"`
}

// Scan reads the values into pointers, one for each column, as encoding/json would. A nil skips its column.
//
// A node goes into a [relations.Record] or a [relations.Entity], a relationship into a [Relationship], and a path into a [Path].
// A date or a datetime goes into a [time.Time], and a duration into a string. In an interface, a number is a [json.Number].
// Null sets its place to zero, so use a pointer to tell the two apart.
func (r Row) Scan(into ...any) error {
	if len(into) != len(r.Values) {
		return fmt.Errorf("the row has %d columns, and Scan was given %d places", len(r.Values), len(into))
	}
	for i, place := range into {
		if place == nil {
			continue
		}
		target, err := targetOf(place)
		if err == nil {
			err = r.scanColumn(i, target)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Decode reads the row into a struct that into points to, with each value as [Row.Scan] reads it.
//
// A column goes to the field with its name in a json tag, or else as the field's name, in any letter case. A column such
// as r.name may also go to the field for name. A column with no field is an error, and a field with no column is left as it is.
// If into points to anything else, or to a type that holds one value such as a node, the row must have a single column.
func (r Row) Decode(into any) error {
	decoder, err := newRowDecoder(r.Columns, into)
	if err != nil {
		return err
	}
	return decoder.decode(r, into)
}

// MarshalJSON writes the row as an object, with its keys in the order of the columns.
func (r Row) MarshalJSON() (object []byte, err error) {
	if len(r.Values) != len(r.Columns) {
		return nil, fmt.Errorf("the row has %d columns and %d values", len(r.Columns), len(r.Values))
	}
	object = append(make([]byte, 0, 128), '{')
	for i, column := range r.Columns {
		if i > 0 {
			object = append(object, ',')
		}
		if object, err = wire.Append(object, column); err != nil {
			return nil, err
		}
		object = append(append(object, ':'), r.Values[i]...)
	}
	return append(object, '}'), nil
}

func targetOf(pointer any) (reflect.Value, error) {
	v := reflect.ValueOf(pointer)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return v, fmt.Errorf("a row is read through a pointer that is not nil, and was given %T", pointer)
	}
	return v.Elem(), nil
}

func (r Row) scanColumn(i int, target reflect.Value) error {
	target.SetZero() // Null would otherwise leave the value of the row before.
	if err := scanValue(r.Values[i], target); err != nil {
		return fmt.Errorf("read the column %q: %w", r.Columns[i], err)
	}
	return nil
}

func scanValue(value json.RawMessage, target reflect.Value) error {
	switch into := target.Addr().Interface().(type) {
	case *time.Time, **time.Time:
		if len(value) == len(`"`+time.DateOnly+`"`) && value[0] == '"' {
			value = fmt.Appendf(nil, `%sT00:00:00Z"`, value[:len(value)-1])
		}
		return json.Unmarshal(value, into)
	case *string, *bool, *int, *int64, *float64: // These hold no interface, and so need no decoder of their own.
		return json.Unmarshal(value, into)
	default:
		decoder := json.NewDecoder(bytes.NewReader(value))
		decoder.UseNumber()
		return decoder.Decode(into)
	}
}
