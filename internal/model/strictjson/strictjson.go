// Package strictjson reads callers' JSON without guessing. Unlike encoding/json it
// refuses unknown or repeated fields, the wrong letter case and broken Unicode,
// each of which would change the meaning of a write in silence.
package strictjson

import (
	"errors"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

var errTooManyChanges = relations.Errorf(relations.ErrInvalid, "the batch has more than the limit of %d changes", relations.MaxChanges)

var options = json.JoinOptions(
	json.RejectUnknownMembers(true),
	// Three bytes of JSON make a Change of two hundred, so a long list is stopped as it is read.
	json.WithUnmarshalers(json.JoinUnmarshalers(
		json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, _ *relations.Change) error {
			if _, read := decoder.StackIndex(decoder.StackDepth()); read >= relations.MaxChanges {
				return errTooManyChanges
			}
			return errors.ErrUnsupported // Which asks for the usual decoding.
		}),
		json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, _ *relations.Subscription) error {
			if _, read := decoder.StackIndex(decoder.StackDepth()); read >= wire.MaxSubscriptions {
				return relations.Errorf(relations.ErrInvalid, "a ping may report %d subscriptions", wire.MaxSubscriptions)
			}
			return errors.ErrUnsupported
		}),
		json.UnmarshalFromFunc(decodeRelations),
		json.UnmarshalFromFunc(decodePatterns),
		json.UnmarshalFromFunc(decodePattern),
		json.UnmarshalFromFunc(decodeNames),
		json.UnmarshalFromFunc(decodePairs),
		json.UnmarshalFromFunc(decodeParameters),
		json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, c *relations.EntityColumn) error {
			return decodeColumn(decoder, &c.Column)
		}),
		json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, c *relations.LinkColumn) error {
			return decodeColumn(decoder, &c.Column)
		}),
		json.UnmarshalFromFunc(func(decoder *jsontext.Decoder, c *relations.PathColumn) error {
			return decodeColumn(decoder, &c.Column)
		}),
	)),
)

// decodeColumn lets a string stand for a mapping's object that has only a column, as in "parent": "Room:ROOM".
func decodeColumn(decoder *jsontext.Decoder, column *string) error {
	if decoder.PeekKind() != '"' {
		return errors.ErrUnsupported
	}
	return json.UnmarshalDecode(decoder, column)
}

var errEmptyPattern = relations.Errorf(relations.ErrInvalid, "patterns: entityType or entityId is empty; for a wildcard, leave it out")

// decodePattern keeps a caller's unset variable from matching everything.
func decodePattern(decoder *jsontext.Decoder, pattern *relations.Pattern) error {
	const absent = "\xff" // No JSON string decodes to it.
	fields := struct {
		Type string `json:"entityType"`
		ID   string `json:"entityId"`
	}{absent, absent}
	if err := json.UnmarshalDecode(decoder, &fields); err != nil {
		return err
	}
	if fields.Type == "" || fields.ID == "" {
		return errEmptyPattern
	}
	if fields.Type != absent {
		pattern.Type = fields.Type
	}
	if fields.ID != absent {
		pattern.ID = fields.ID
	}
	return nil
}

// Unmarshal decodes data into v. Its error is a [relations.ErrInvalid] that names the place, as in changes[2].op.
func Unmarshal(data []byte, v any) error {
	err := json.Unmarshal(data, v, options)
	if err == nil {
		return nil
	}
	if refusal, ok := errors.AsType[*relations.Error](err); ok {
		return refusal
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		cause := syntax.Err
		if errors.Is(cause, io.ErrUnexpectedEOF) {
			cause = errors.New("the text ends too soon")
		}
		return relations.Errorf(relations.ErrInvalid, "%smalformed JSON at byte %d: %v", prefix(syntax.JSONPointer), syntax.ByteOffset, cause)
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return err
	}
	at := semantic.JSONPointer
	if errors.Is(err, json.ErrUnknownName) {
		return relations.Errorf(relations.ErrInvalid, "%sunknown field %.80q", prefix(at.Parent()), at.LastToken())
	}
	return relations.Errorf(relations.ErrInvalid, "%sexpected %s", prefix(at), describe(semantic.GoType))
}

// prefix turns /changes/2/op into "changes[2].op: ".
func prefix(pointer jsontext.Pointer) string {
	const maxBytes = 200
	var path strings.Builder
	for token := range pointer.Tokens() {
		if path.Len()+len(token) > maxBytes {
			break
		}
		if _, err := strconv.ParseUint(token, 10, 32); err == nil {
			path.WriteString("[" + token + "]")
			continue
		}
		if path.Len() > 0 {
			path.WriteByte('.')
		}
		quoted := strconv.Quote(token)
		path.WriteString(quoted[1 : len(quoted)-1])
	}
	if path.Len() == 0 {
		return ""
	}
	return path.String() + ": "
}

func describe(goType reflect.Type) string {
	if goType == nil {
		return "another kind of value"
	}
	switch goType.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice:
		return "an array"
	case reflect.Array:
		return "an array of " + strconv.Itoa(goType.Len())
	default:
		return "an object"
	}
}
