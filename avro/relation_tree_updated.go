package avro

import (
	"errors"

	"github.com/armp/armp/relations"
)

// EventSchema is one of the two incompatible schemas that Kaa publishes for [RelationTreeUpdated].
type EventSchema string

const (
	// SchemaRFC has the four fields in the text of 26/ARMP.
	SchemaRFC EventSchema = "rfc"
	// SchemaAVSC is the schema file beside that text, which also names the tenant and the entity.
	SchemaAVSC EventSchema = "avsc"
)

var (
	rfcEventCodec  = loadCodec("relation-tree-updated-rfc")
	avscEventCodec = loadCodec("relation-tree-updated-avsc")
)

// RelationTreeUpdated is the event that carries an entity's changed tree.
type RelationTreeUpdated struct {
	Header
	// Schema chooses the encoding. The zero value means [SchemaRFC].
	Schema EventSchema
	// TenantID and Entity are on the wire only under [SchemaAVSC].
	TenantID string
	Entity   relations.Entity
	// RelationTree is the JSON of a [relations.Tree].
	RelationTree []byte
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *RelationTreeUpdated) AppendBinary(buf []byte) ([]byte, error) {
	if m.Schema != SchemaAVSC {
		return encode(rfcEventCodec, buf, m.Header, record{"relationTree": m.RelationTree})
	}
	return encode(avscEventCodec, buf, m.Header, record{
		"tenantId":     m.TenantID,
		"entityType":   m.Entity.Type,
		"entityId":     m.Entity.ID,
		"relationTree": m.RelationTree,
	})
}

// UnmarshalBinary decodes an event in either schema, and sets Schema to the one it
// found. Only their length tells them apart, so data must be exactly one event.
func (m *RelationTreeUpdated) UnmarshalBinary(data []byte) error {
	*m = RelationTreeUpdated{Schema: SchemaRFC}
	fields, rest, err := decode(rfcEventCodec, data, &m.Header)
	if err != nil {
		return err
	}
	if len(rest) > 0 {
		if fields, rest, err = decode(avscEventCodec, data, &m.Header); err != nil {
			return err
		}
		if len(rest) > 0 {
			return errors.New("malformed Avro: the event is longer than either schema allows")
		}
		m.Schema, m.TenantID, m.Entity = SchemaAVSC, fields["tenantId"].(string), entityOf(fields)
	}
	m.RelationTree = []byte(fields["relationTree"].(string))
	return nil
}
