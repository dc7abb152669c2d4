package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const maxPatchOperations = 200

// patchRequest is an RFC 6902 patch of an asset's definition.
type patchRequest struct {
	Operations patchOperations `json:"operations"`
}

type patchOperation struct {
	Op    string          `json:"op"`
	Path  *string         `json:"path"`
	From  *string         `json:"from,omitempty"`
	Value json.RawMessage `json:"value,omitempty"`
}

// patchOperations ignores unknown members, as the RFC says to, and stops a long list as it is read.
type patchOperations []patchOperation

func (p *patchOperations) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if first, _ := decoder.Token(); first != json.Delim('[') {
		return relations.Errorf(relations.ErrInvalid, "operations must be an array")
	}
	*p = patchOperations{}
	for decoder.More() {
		if len(*p) == maxPatchOperations {
			return relations.Errorf(relations.ErrInvalid, "the patch has more than the limit of %d operations", maxPatchOperations)
		}
		var text json.RawMessage
		if err := decoder.Decode(&text); err != nil {
			return err
		}
		operation, err := readPatchOperation(text)
		if err != nil {
			return relations.Errorf(relations.ErrInvalid, "operations[%d] must be an object, with strings for op, path and from", len(*p))
		}
		*p = append(*p, operation)
	}
	return nil
}

// readPatchOperation uses the second version of package json, since the first would take a member named "OP" for "op".
func readPatchOperation(text []byte) (patchOperation, error) {
	var members struct {
		patchOperation
		From json.RawMessage `json:"from"` // Only a move or a copy may find fault with it.
	}
	if err := jsonv2.Unmarshal(text, &members); err != nil {
		return patchOperation{}, err
	}
	operation := members.patchOperation
	if (operation.Op == "move" || operation.Op == "copy") && members.From != nil {
		if err := json.Unmarshal(members.From, &operation.From); err != nil {
			return patchOperation{}, err
		}
	}
	return operation, nil
}

// applyTo takes one operation at a time, and holds each result to a record's limits. So copies cannot grow it without bound.
func (r patchRequest) applyTo(definition []byte) ([]byte, error) {
	if r.Operations == nil {
		return nil, relations.Errorf(relations.ErrInvalid, "operations is missing")
	}
	steps := make([]patchStep, len(r.Operations))
	for i, operation := range r.Operations {
		var err error
		if steps[i], err = operation.parse(); err != nil {
			return nil, relations.Errorf(relations.ErrInvalid, "operations[%d]: %v", i, err)
		}
	}
	for i, step := range steps {
		document, err := step.applyTo(definition)
		if err != nil {
			return nil, relations.Errorf(relations.ErrConflict, "operations[%d]: %s at %.80q: %v", i, step.op, *r.Operations[i].Path, err)
		}
		encoded, err := wire.Marshal(document)
		if err != nil {
			return nil, err
		}
		if definition, err = object.Normalize(encoded); err != nil {
			return nil, relations.Errorf(relations.ErrInvalid, "after operations[%d], the definition %v", i, err)
		}
	}
	return definition, nil
}

// patchStep is an operation whose syntax has been checked.
type patchStep struct {
	op         string
	path, from pointer
	value      json.RawMessage
}

func (o patchOperation) parse() (step patchStep, err error) {
	step = patchStep{op: o.Op, value: o.Value}
	if step.path, err = parsePointer("path", o.Path); err != nil {
		return patchStep{}, err
	}
	switch o.Op {
	case "remove":
	case "move", "copy":
		step.from, err = parsePointer("from", o.From)
	case "add", "replace", "test":
		err = checkPatchValue(o.Value)
	default:
		err = errors.New("op must be add, remove, replace, move, copy or test")
	}
	return step, err
}

// checkPatchValue holds a value to a record's limits before it is decoded or compared.
func checkPatchValue(value json.RawMessage) error {
	if value == nil {
		return errors.New("value is missing")
	}
	if !bytes.HasPrefix(value, []byte("{")) {
		value = fmt.Appendf(nil, `{"":%s}`, value)
	}
	if _, err := object.Normalize(value); err != nil {
		return fmt.Errorf("value %w", err)
	}
	return nil
}

// applyTo returns the definition after the step, decoded.
func (s patchStep) applyTo(definition []byte) (any, error) {
	document := decodeExactly(definition)
	switch s.op {
	case "add":
		return s.path.add(document, decodeExactly(s.value))
	case "remove":
		return s.path.remove(document)
	case "replace":
		return s.path.replace(document, decodeExactly(s.value))
	case "move":
		return move(document, s.from, s.path)
	case "copy":
		value, err := s.from.get(decodeExactly(definition)) // Decoded again, since it may be added inside itself.
		if err != nil {
			return nil, err
		}
		return s.path.add(document, value)
	case "test":
		value, err := s.path.get(document)
		if err == nil && !sameValue(value, decodeExactly(s.value)) {
			err = errors.New("the value there is different")
		}
		return document, err
	}
	panic("parse has accepted the unknown op " + s.op)
}

func move(document any, from, to pointer) (any, error) {
	value, err := from.get(document)
	switch {
	case err != nil:
		return nil, err
	case from.isAbove(to):
		return nil, errors.New("a value cannot be moved into itself")
	case slices.Equal(from, to):
		return document, nil
	}
	if document, err = from.remove(document); err != nil {
		return nil, err
	}
	return to.add(document, value)
}

// decodeExactly takes valid JSON.
func decodeExactly(text []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&value)
	return value
}

func sameValue(a, b any) bool {
	switch a := a.(type) {
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, sameValue)
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, sameValue)
	case json.Number:
		b, _ := b.(json.Number)
		x, okA := new(big.Rat).SetString(string(a)) //nolint:gosec // Normalize has bounded the exponents.
		y, okB := new(big.Rat).SetString(string(b)) //nolint:gosec // Likewise.
		return okA && okB && x.Cmp(y) == 0
	}
	return a == b
}
