package avro

import "bytes"

var (
	requestCodec  = loadCodec("armpx-request")
	responseCodec = loadCodec("armpx-response")
)

// Request calls an armpx operation, which its subject names.
type Request struct {
	Header
	TenantID string
	// Body is the operation's JSON.
	Body       []byte
	Attachment []byte
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *Request) AppendBinary(buf []byte) ([]byte, error) {
	return encode(requestCodec, buf, m.Header, record{"tenantId": m.TenantID, "body": m.Body, "attachment": m.Attachment})
}

// UnmarshalBinary decodes the message. After an error, CorrelationID is set if it could be read.
func (m *Request) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(requestCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.TenantID = fields["tenantId"].(string)
	m.Body, m.Attachment = payloadOf(fields)
	return nil
}

// Response answers a [Request].
type Response struct {
	Header
	Status
	// Body is the operation's JSON or, in a refusal, a code and a message.
	Body       []byte
	Attachment []byte
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *Response) AppendBinary(buf []byte) ([]byte, error) {
	return encode(responseCodec, buf, m.Header, m.with(record{"body": m.Body, "attachment": m.Attachment}))
}

// UnmarshalBinary decodes the message.
func (m *Response) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(responseCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.Status = statusOf(fields)
	m.Body, m.Attachment = payloadOf(fields)
	return nil
}

func payloadOf(fields record) (body, attachment []byte) {
	return []byte(fields["body"].(string)), bytes.Clone(fields["attachment"].([]byte))
}
