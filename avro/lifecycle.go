package avro

var (
	endpointUnregisteredCodec = loadCodec("endpoint-unregistered")
	tenantUnregisteredCodec   = loadCodec("tenant-unregistered")
)

// EndpointUnregistered is Kaa's event for an endpoint that has left the platform. It names no tenant.
type EndpointUnregistered struct {
	Header
	AppVersionName      string
	EndpointID          string
	OriginatorReplicaID string
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *EndpointUnregistered) AppendBinary(buf []byte) ([]byte, error) {
	return encode(endpointUnregisteredCodec, buf, m.Header, record{
		"appVersionName":      m.AppVersionName,
		"endpointId":          m.EndpointID,
		"originatorReplicaId": m.OriginatorReplicaID,
	})
}

// UnmarshalBinary decodes the message.
func (m *EndpointUnregistered) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(endpointUnregisteredCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.AppVersionName, m.EndpointID = fields["appVersionName"].(string), fields["endpointId"].(string)
	m.OriginatorReplicaID = fields["originatorReplicaId"].(string)
	return nil
}

// TenantUnregistered is Kaa's event for a tenant that has left the platform.
type TenantUnregistered struct {
	Header
	TenantID            string
	OriginatorReplicaID string
}

// AppendBinary appends the message's Avro encoding to buf.
func (m *TenantUnregistered) AppendBinary(buf []byte) ([]byte, error) {
	return encode(tenantUnregisteredCodec, buf, m.Header, record{"tenantId": m.TenantID, "originatorReplicaId": m.OriginatorReplicaID})
}

// UnmarshalBinary decodes the message.
func (m *TenantUnregistered) UnmarshalBinary(data []byte) error {
	fields, _, err := decode(tenantUnregisteredCodec, data, &m.Header)
	if err != nil {
		return err
	}
	m.TenantID, m.OriginatorReplicaID = fields["tenantId"].(string), fields["originatorReplicaId"].(string)
	return nil
}
