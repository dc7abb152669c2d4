package client

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// rowDecoder reads rows that have some columns into values of one type.
type rowDecoder struct {
	// fields has the index of each column's field. It is nil if the one column is the whole value.
	fields [][]int
}

// propertyColumn matches a column such as r.name or r.position.height.
var propertyColumn = regexp.MustCompile(`^[\pL\pN_]+(\.[\pL\pN_]+)+$`)

func newRowDecoder(columns []string, into any) (*rowDecoder, error) {
	target, err := targetOf(into)
	if err != nil {
		return nil, err
	}
	if target.Kind() != reflect.Struct || len(columns) == 1 && holdsOneValue(into) {
		if len(columns) != 1 {
			return nil, fmt.Errorf("the row has %d columns, so it needs a struct and not %v", len(columns), target.Type())
		}
		return &rowDecoder{}, nil
	}

	decoder, fields := &rowDecoder{}, reflect.VisibleFields(target.Type())
	for _, column := range columns {
		index := fieldFor(fields, column)
		if index == nil && propertyColumn.MatchString(column) {
			index = fieldFor(fields, column[strings.LastIndex(column, ".")+1:])
		}
		if index == nil {
			return nil, fmt.Errorf("%v has no field for the column %q; name the column with AS, or the field with a json tag", target.Type(), column)
		}
		if other := slices.IndexFunc(decoder.fields, func(taken []int) bool { return slices.Equal(taken, index) }); other >= 0 {
			return nil, fmt.Errorf("%v has one field for the columns %q and %q; name one of them with AS", target.Type(), columns[other], column)
		}
		decoder.fields = append(decoder.fields, index)
	}
	return decoder, nil
}

func holdsOneValue(pointer any) bool {
	switch pointer.(type) {
	case *relations.Record, *relations.Entity, *Relationship, *Path, json.Unmarshaler:
		return true
	}
	return false
}

// fieldFor returns the index of the field with a name, or nil. It prefers the same letter case.
func fieldFor(fields []reflect.StructField, name string) (index []int) {
	for _, field := range fields {
		tag := field.Tag.Get("json")
		if !field.IsExported() || tag == "-" {
			continue
		}
		tagged, _, _ := strings.Cut(tag, ",")
		switch fieldName := cmp.Or(tagged, field.Name); {
		case fieldName == name:
			return field.Index
		case index == nil && strings.EqualFold(fieldName, name):
			index = field.Index
		}
	}
	return index
}

func (d *rowDecoder) decode(row Row, into any) error {
	target := reflect.ValueOf(into).Elem()
	if d.fields == nil {
		return row.scanColumn(0, target)
	}
	for i, index := range d.fields {
		field, err := target.FieldByIndexErr(index)
		if err == nil {
			err = row.scanColumn(i, field)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
