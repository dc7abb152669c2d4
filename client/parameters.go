package client

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// maxParameterDepth ends the encoding of a value that holds itself.
const maxParameterDepth = 100

func statementOf(query string, parameters map[string]any) (wire.Statement, error) {
	statement := wire.Statement{Query: query, Parameters: make(wire.Parameters, len(parameters))}
	for name, parameter := range parameters {
		exact, err := exactly(reflect.ValueOf(parameter), maxParameterDepth)
		if err == nil {
			statement.Parameters[name], err = wire.Marshal(exact)
		}
		if err = errors.Join(err, checkUTF8(name)); err != nil {
			return statement, relations.Errorf(relations.ErrInvalid, "the parameter %.80q: %v", name, err)
		}
	}
	return statement, checkUTF8(query)
}

// exactly returns a value whose JSON means the same as v. Left to itself, encoding/json writes the float 2 as an
// integer, which divides otherwise, and turns broken text into other text. A struct is left to it all the same.
func exactly(v reflect.Value, depth int) (any, error) {
	if !v.IsValid() {
		return nil, nil
	}
	if depth == 0 {
		return nil, fmt.Errorf("it is nested over %d deep", maxParameterDepth)
	}
	if v.CanAddr() && encodesItself(v.Addr()) { // As the items of a []big.Int do.
		v = v.Addr()
	}
	if encodesItself(v) {
		return v.Interface(), nil
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return exactly(v.Elem(), depth-1)
	case reflect.String:
		return v.Interface(), checkUTF8(v.String())
	case reflect.Float32, reflect.Float64:
		number, err := json.Marshal(v.Interface())
		if !bytes.ContainsAny(number, ".e") {
			number = append(number, ".0"...)
		}
		return json.RawMessage(number), err
	case reflect.Slice, reflect.Array:
		return exactList(v, depth)
	case reflect.Map:
		if v.Type().Key().Kind() == reflect.String {
			return exactMap(v, depth)
		}
	}
	return v.Interface(), nil
}

func encodesItself(v reflect.Value) bool {
	switch v.Interface().(type) {
	case json.Marshaler, encoding.TextMarshaler, []byte:
		return true
	}
	return false
}

// exactList makes a nil slice an empty list, since null would make NOT x IN $list true of nothing.
func exactList(v reflect.Value, depth int) (list []any, err error) {
	list = make([]any, v.Len())
	for i := 0; i < len(list) && err == nil; i++ {
		list[i], err = exactly(v.Index(i), depth-1)
	}
	return list, err
}

func exactMap(v reflect.Value, depth int) (map[string]any, error) {
	entries := make(map[string]any, v.Len())
	for key, value := range v.Seq2() {
		exact, err := exactly(value, depth-1)
		if err = errors.Join(err, checkUTF8(key.String())); err != nil {
			return nil, err
		}
		entries[key.String()] = exact
	}
	return entries, nil
}
