package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"

	jsonpatch "github.com/evanphx/json-patch/v5"

	"github.com/armp/armp/internal/object"
	"github.com/armp/armp/internal/wire"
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
	for *p = (patchOperations{}); decoder.More(); {
		var operation patchOperation
		if len(*p) == maxPatchOperations {
			return relations.Errorf(relations.ErrInvalid, "the patch has more than the limit of %d operations", maxPatchOperations)
		}
		if decoder.Decode(&operation) != nil {
			return relations.Errorf(relations.ErrInvalid, "operations[%d] must be an object, with strings for op, path and from", len(*p))
		}
		*p = append(*p, operation)
	}
	return nil
}

// applyTo takes one operation at a time, and holds each result to a record's limits. So copies cannot grow it without bound.
func (r patchRequest) applyTo(definition []byte) (_ []byte, err error) {
	if r.Operations == nil {
		return nil, relations.Errorf(relations.ErrInvalid, "operations is missing")
	}
	for i, operation := range r.Operations {
		if err := operation.check(); err != nil {
			return nil, relations.Errorf(relations.ErrInvalid, "operations[%d]: %v", i, err)
		}
		if definition, err = operation.applyTo(definition); err != nil {
			return nil, relations.Errorf(relations.ErrConflict, "operations[%d]: %s at %.80q: %v", i, operation.Op, *operation.Path, err)
		}
		if definition, err = object.Normalize(definition); err != nil {
			return nil, relations.Errorf(relations.ErrInvalid, "after operations[%d], the definition %v", i, err)
		}
	}
	return definition, nil
}

// pointerSyntax is RFC 6901's without the empty name, which the library takes for the object that has it.
var pointerSyntax = regexp.MustCompile(`^(/([^/~]|~[01])+)*$`)

func (o patchOperation) check() error {
	const maxPointerBytes = 4 << 10
	isPointer := func(text *string) bool {
		return text != nil && len(*text) <= maxPointerBytes && pointerSyntax.MatchString(*text)
	}
	if !isPointer(o.Path) {
		return errors.New("path must be a JSON pointer of up to 4 KiB with no empty name, such as /address/city")
	}
	switch o.Op {
	case "remove":
	case "move", "copy":
		if !isPointer(o.From) {
			return errors.New("from must be a JSON pointer of up to 4 KiB with no empty name, such as /address/city")
		}
	case "add", "replace", "test":
		if o.Value == nil {
			return errors.New("value is missing")
		}
		if _, err := object.Normalize(fmt.Appendf(nil, `{"":%s}`, o.Value)); err != nil {
			return fmt.Errorf("value %w", err)
		}
	default:
		return errors.New("op must be add, remove, replace, move, copy or test")
	}
	return nil
}

func (o patchOperation) applyTo(definition []byte) ([]byte, error) {
	// In a frame, the whole definition is a member like any other.
	step := patchOperation{Op: o.Op, Path: new("/definition" + *o.Path), Value: o.Value}
	if o.From != nil {
		step.From = new("/definition" + *o.From)
	}
	if o.Op == "test" { // The library's own tells 1 from 1.0, and takes what is absent for null.
		step = patchOperation{Op: "copy", From: step.Path, Path: new("/found")}
	}
	encoded, _ := wire.Marshal([]patchOperation{step}) // Its value has been checked.
	patch, err := jsonpatch.DecodePatch(encoded)
	if err != nil {
		return nil, err
	}
	patched, err := patch.ApplyWithOptions(fmt.Appendf(nil, `{"definition":%s}`, definition), &jsonpatch.ApplyOptions{})
	var frame struct{ Definition, Found json.RawMessage }
	if err != nil || json.Unmarshal(patched, &frame) != nil || frame.Definition == nil {
		return nil, errors.New("the definition has no such place")
	}
	if o.Op == "test" && !sameValue(decodeExactly(frame.Found), decodeExactly(o.Value)) {
		return nil, errors.New("the value there is another")
	}
	return frame.Definition, nil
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
