package strictjson

import (
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// MinRelationBytes is the least JSON of a lease's relation that lets decoding go on past its list.
const MinRelationBytes = len(`{"relationType":"R","entityType":"T","entityId":"i"}`)

// decodeList keeps no more than limit items, and counts them all. It leaves what is not an array to the usual decoding.
func decodeList[Item any](decoder *jsontext.Decoder, list *[]Item, limit int) (count int, err error) {
	if decoder.PeekKind() != '[' {
		return 0, errors.ErrUnsupported
	}
	_, err = decoder.ReadToken()
	*list = []Item{}
	for ; err == nil && decoder.PeekKind() != ']'; count++ {
		if count < limit {
			var zero Item
			*list = append(*list, zero)
			err = json.UnmarshalDecode(decoder, &(*list)[count])
		} else {
			err = decoder.SkipValue()
		}
	}
	if err == nil {
		_, err = decoder.ReadToken()
	}
	return count, err
}

// decodeRelations also refuses an incomplete relation, or else a batch could have a full list of {} in every change.
func decodeRelations(decoder *jsontext.Decoder, list *[]relations.Relation) error {
	count, err := decodeList(decoder, list, relations.MaxLeasedRelations)
	if err != nil {
		return err
	}
	if count > relations.MaxLeasedRelations {
		return relations.Errorf(relations.ErrInvalid, "%sa lease has %d relations; the limit is %d",
			prefix(decoder.StackPointer().Parent()), count, relations.MaxLeasedRelations)
	}
	for i, relation := range *list {
		if relation.RelationType == "" || relation.EntityType == "" || relation.EntityID == "" {
			return relations.Errorf(relations.ErrInvalid, "%srelations[%d]: a relation needs relationType, entityType and entityId",
				prefix(decoder.StackPointer().Parent()), i)
		}
	}
	return nil
}

func decodePatterns(decoder *jsontext.Decoder, list *[]relations.Pattern) error {
	count, err := decodeList(decoder, list, wire.MaxPatterns)
	if err == nil && count > wire.MaxPatterns {
		return relations.Errorf(relations.ErrInvalid, "there are %d patterns; the limit is %d", count, wire.MaxPatterns)
	}
	return err
}

// decodeNames reads a list of types, whose limit depends on its field.
func decodeNames(decoder *jsontext.Decoder, list *[]string) error {
	switch field := decoder.StackPointer().LastToken(); field {
	case "via":
		return decodeQueryTypes(decoder, list, field, wire.MaxVia)
	case "is":
		return decodeQueryTypes(decoder, list, field, wire.MaxIs)
	case "extends":
		return decodeDeclaredList(decoder, list, relations.MaxExtends)
	}
	return errors.ErrUnsupported
}

func decodeQueryTypes(decoder *jsontext.Decoder, list *[]string, field string, limit int) error {
	count, err := decodeList(decoder, list, limit)
	if err == nil && count > limit {
		return relations.Errorf(relations.ErrInvalid, "%s must have from 1 to %d types", field, limit)
	}
	return err
}

func decodePairs(decoder *jsontext.Decoder, list *[][2]string) error {
	return decodeDeclaredList(decoder, list, relations.MaxBetween)
}

func decodeDeclaredList[Item any](decoder *jsontext.Decoder, list *[]Item, limit int) error {
	count, err := decodeList(decoder, list, limit)
	if at := decoder.StackPointer(); err == nil && count > limit {
		return relations.Errorf(relations.ErrInvalid, "%s%s has %d entries; the limit is %d", prefix(at.Parent()), at.LastToken(), count, limit)
	}
	return err
}

// decodeParameters stops at the limit, since a few bytes of JSON make a much larger entry of a map.
func decodeParameters(decoder *jsontext.Decoder, parameters *wire.Parameters) error {
	if decoder.PeekKind() != '{' {
		return errors.ErrUnsupported
	}
	if _, err := decoder.ReadToken(); err != nil {
		return err
	}
	*parameters = wire.Parameters{}
	for decoder.PeekKind() != '}' {
		token, err := decoder.ReadToken()
		if err != nil {
			return err
		}
		name := token.String() // The next read ends the token.
		value, err := decoder.ReadValue()
		if err != nil {
			return err
		}
		if len(*parameters) == wire.MaxParameters {
			return relations.Errorf(relations.ErrInvalid, "there are over %d parameters; send many values as one list", wire.MaxParameters)
		}
		(*parameters)[name] = []byte(value.Clone())
	}
	_, err := decoder.ReadToken()
	return err
}
