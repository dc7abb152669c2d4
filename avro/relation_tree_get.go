package avro

import "github.com/armp/armp/relations"

var (
	relationTreeGetRequestCodec  = loadCodec("relation-tree-get-request")
	relationTreeGetResponseCodec = loadCodec("relation-tree-get-response")
)

// RelationTreeGetRequest asks for everything below and above an entity.
type RelationTreeGetRequest struct {
	Header
	TenantID string
	Entity   relations.Entity
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *RelationTreeGetRequest) AppendBinary(buf []byte) ([]byte, error) {
	return encode(relationTreeGetRequestCodec, buf, m.Header, record{
		"tenantId":   m.TenantID,
		"entityType": m.Entity.Type,
		"entityId":   m.Entity.ID,
	})
}

// UnmarshalBinary decodes the message. After an error, CorrelationID is set if it could be read.
func (m *RelationTreeGetRequest) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(relationTreeGetRequestCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.TenantID, m.Entity = fields["tenantId"].(string), entityOf(fields)
	return nil
}

// RelationTreeGetResponse answers a [RelationTreeGetRequest].
type RelationTreeGetResponse struct {
	Header
	Status
	// RelationTree is the JSON of a [relations.Tree]. It is empty, and null on the wire, in a refusal.
	RelationTree []byte
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *RelationTreeGetResponse) AppendBinary(buf []byte) ([]byte, error) {
	var tree any
	if len(m.RelationTree) > 0 {
		tree = record{"string": m.RelationTree}
	}
	return encode(relationTreeGetResponseCodec, buf, m.Header, m.with(record{"relationTree": tree}))
}

// UnmarshalBinary decodes the message.
func (m *RelationTreeGetResponse) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(relationTreeGetResponseCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.Status, m.RelationTree = statusOf(fields), []byte(emptyIfNull(fields["relationTree"]))
	return nil
}
