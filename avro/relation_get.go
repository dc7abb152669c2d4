package avro

import (
	"encoding/binary"
	"fmt"

	"github.com/armp/armp/relations"
)

var (
	relationGetRequestCodec  = loadCodec("relation-get-request")
	relationGetResponseCodec = loadCodec("relation-get-response")

	// listStartCodec reads a RelationGetResponse as far as the length of its array.
	listStartCodec = newCodec(`{"type": "record", "name": "ListStart", "fields": [
		{"name": "correlationId", "type": "string"},
		{"name": "timestamp", "type": "long"},
		{"name": "timeout", "type": "long"},
		{"name": "statusCode", "type": "int"},
		{"name": "reasonPhrase", "type": ["null", "string"]},
		{"name": "count", "type": "long"}]}`)
)

// RelationGetRequest asks for an entity's direct relations.
type RelationGetRequest struct {
	Header
	TenantID string
	Entity   relations.Entity
	// RelationType names the one form to list. Empty means all, in both directions.
	RelationType string
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *RelationGetRequest) AppendBinary(buf []byte) ([]byte, error) {
	return encode(relationGetRequestCodec, buf, m.Header, record{
		"tenantId":     m.TenantID,
		"entityType":   m.Entity.Type,
		"entityId":     m.Entity.ID,
		"relationType": nullIfEmpty(m.RelationType),
	})
}

// UnmarshalBinary decodes the message. After an error, CorrelationID is set if it could be read.
func (m *RelationGetRequest) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(relationGetRequestCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.TenantID, m.Entity = fields["tenantId"].(string), entityOf(fields)
	m.RelationType = emptyIfNull(fields["relationType"])
	return nil
}

// RelationGetResponse answers a [RelationGetRequest].
type RelationGetResponse struct {
	Header
	Status
	Relations []relations.Relation
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *RelationGetResponse) AppendBinary(buf []byte) ([]byte, error) {
	// This one is written directly, because goavro's map for each relation took a sixth of
	// a cached read's time. A property test holds it to goavro's bytes.
	buf = appendString(buf, m.CorrelationID)
	for _, number := range [...]int64{m.Timestamp, m.Timeout, int64(m.StatusCode)} {
		buf = binary.AppendVarint(buf, number)
	}
	if m.ReasonPhrase == "" {
		buf = binary.AppendVarint(buf, 0)
	} else {
		buf = appendString(binary.AppendVarint(buf, 1), m.ReasonPhrase)
	}
	if len(m.Relations) > 0 {
		buf = binary.AppendVarint(buf, int64(len(m.Relations)))
	}
	for _, r := range m.Relations {
		buf = appendString(appendString(appendString(buf, r.EntityType), r.EntityID), r.RelationType)
	}
	return binary.AppendVarint(buf, 0), nil
}

// appendString relies on Go's varint being Avro's long.
func appendString(buf []byte, text string) []byte {
	return append(binary.AppendVarint(buf, int64(len(text))), text...)
}

// UnmarshalBinary decodes the message.
func (m *RelationGetResponse) UnmarshalBinary(data []byte) error {
	// goavro allocates for an array's stated length before it reads an item. Its own
	// limit is a global, which a library has no business setting in its users' programs.
	start, rest, err := decode(listStartCodec, data, &m.Header)
	if err != nil {
		return err
	}
	if count, room := start["count"].(int64), int64(len(rest)); count > room || count < -room {
		return fmt.Errorf("malformed Avro: a list of length %d cannot fit in %d bytes", count, room)
	}

	fields, _, err := decode(relationGetResponseCodec, data, &m.Header)
	if err != nil {
		return err
	}
	list := fields["relations"].([]any)
	m.Status, m.Relations = statusOf(fields), make([]relations.Relation, len(list))
	for i, item := range list {
		r := item.(record)
		m.Relations[i] = relations.Relation{
			RelationType: r["relationType"].(string),
			EntityType:   r["entityType"].(string),
			EntityID:     r["entityId"].(string),
		}
	}
	return nil
}

func entityOf(fields record) relations.Entity {
	return relations.Entity{Type: fields["entityType"].(string), ID: fields["entityId"].(string)}
}
