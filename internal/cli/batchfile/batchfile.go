// Package batchfile reads the file that "armp apply" takes.
package batchfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

// MaxBytes has room for [relations.MaxChanges] links between the longest names.
const MaxBytes = 16 << 20

// Read takes a batch as {"changes":[...]}, as the bare array, or as one change a
// line, in UTF-8 or UTF-16. It guesses nothing: an unknown field, a repeated key
// or a damaged character is an error that names its place.
func Read(r io.Reader) (relations.Batch, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return relations.Batch{}, err
	}
	if len(data) > MaxBytes {
		return relations.Batch{}, fmt.Errorf("it is over the limit of %d MiB: split it into several batches", MaxBytes>>20)
	}
	text, err := plaintext.ToUTF8(data)
	if err != nil {
		return relations.Batch{}, err
	}
	values, err := split(text)
	switch {
	case err != nil:
		return relations.Batch{}, err
	case len(values) == 0: // This usually means that an earlier step of a pipeline failed.
		return relations.Batch{}, errors.New(`it is empty: expected {"changes":[...]}`)
	case isChange(values[0].json):
		return decodeChanges(text, values)
	case len(values) > 1:
		return relations.Batch{}, fmt.Errorf(`line %d: more JSON follows the first value: expected one batch, or a change with an "op" on each line`,
			lineAt(text, values[1].offset))
	}
	return decodeBatch(values[0].json)
}

// value is a JSON value at the top level of a text.
type value struct {
	json   jsontext.Value
	offset int
}

func split(text []byte) ([]value, error) {
	var values []value
	decoder := jsontext.NewDecoder(bytes.NewBuffer(text))
	for len(values) <= relations.MaxChanges {
		raw, err := decoder.ReadValue()
		if errors.Is(err, io.EOF) {
			return values, nil
		}
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			return nil, describeSyntax(text, syntax)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, value{json: raw.Clone(), offset: int(decoder.InputOffset()) - len(raw)})
	}
	return nil, fmt.Errorf("it has over %d changes, the limit of one batch", relations.MaxChanges)
}

func describeSyntax(text []byte, syntax *jsontext.SyntacticError) error {
	offset := min(int(syntax.ByteOffset), len(text))
	line := lineAt(text, offset)
	switch {
	case errors.Is(syntax, jsontext.ErrDuplicateName):
		return fmt.Errorf("line %d: the key %q appears twice in one object", line, syntax.JSONPointer.LastToken())
	case isTrailingComma(text, offset):
		return fmt.Errorf("line %d: JSON allows no comma after the last item", line)
	case errors.Is(syntax, io.ErrUnexpectedEOF):
		return fmt.Errorf("line %d: the JSON ends too soon", line)
	}
	return fmt.Errorf("line %d: bad JSON: %w", line, syntax.Err)
}

// isTrailingComma reports whether offset is at the comma or the bracket of ",]" or ",}".
func isTrailingComma(text []byte, offset int) bool {
	before, after := bytes.TrimSpace(text[:offset]), text[offset:]
	after, atComma := bytes.CutPrefix(after, []byte(","))
	return (atComma || bytes.HasSuffix(before, []byte(","))) && bytes.IndexAny(bytes.TrimSpace(after), "]}") == 0
}

func isChange(raw jsontext.Value) bool {
	var probe struct {
		Op jsontext.Value `json:"op"`
	}
	return json.Unmarshal(raw, &probe) == nil && probe.Op != nil
}

func decodeChanges(text []byte, values []value) (relations.Batch, error) {
	changes := make([]relations.Change, len(values))
	for i, value := range values {
		if err := strictjson.Unmarshal(value.json, &changes[i]); err != nil {
			return relations.Batch{}, fmt.Errorf("line %d: %w", lineAt(text, value.offset), err)
		}
	}
	return relations.Batch{Changes: changes}, nil
}

func decodeBatch(raw jsontext.Value) (relations.Batch, error) {
	if raw.Kind() == '[' {
		// Wrapped, so that an error names changes[2] as the service's refusals do.
		raw = fmt.Appendf(nil, `{"changes":%s}`, []byte(raw))
	}
	var batch relations.Batch
	if err := strictjson.Unmarshal(raw, &batch); err != nil {
		return relations.Batch{}, err
	}
	if batch.Changes == nil {
		return relations.Batch{}, errors.New(`it has no list of changes: expected {"changes":[...]}`)
	}
	return batch, nil
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:offset], []byte("\n"))
}
