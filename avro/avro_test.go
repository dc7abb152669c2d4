package avro_test

import (
	"encoding"
	"math"
	"os"
	"reflect"
	"testing"
	"time"

	hamba "github.com/hamba/avro/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

type message interface {
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

// The bytes are worked out from the Avro specification: a long is zigzagged and written
// seven bits at a time, low bits first; a string follows its length; a union follows
// its branch; and an array is a count, its items and a zero.
const headerBytes = "\x02c" + "\xd0\x0f" + "\x80\x01"

var (
	header = avro.Header{CorrelationID: "c", Timestamp: 1000, Timeout: 64}
	room   = relations.Entity{Type: "ROOM", ID: "é"}
)

type fields = map[string]any

var examples = []struct {
	schema  string
	message message
	bytes   string
	fields  fields
}{
	{
		"relation-get-request",
		&avro.RelationGetRequest{Header: header, TenantID: "t", Entity: room},
		"\x02t\x08ROOM\x04\xc3\xa9\x00",
		fields{"tenantId": "t", "entityType": "ROOM", "entityId": "é", "relationType": nil},
	},
	{
		"relation-get-request",
		&avro.RelationGetRequest{Header: header, TenantID: "t", Entity: room, RelationType: "X"},
		"\x02t\x08ROOM\x04\xc3\xa9\x02\x02X",
		fields{"tenantId": "t", "entityType": "ROOM", "entityId": "é", "relationType": "X"},
	},
	{
		"relation-get-response",
		&avro.RelationGetResponse{
			Header: header, Status: avro.Status{StatusCode: 200},
			Relations: []relations.Relation{{RelationType: "X", EntityType: "A", EntityID: "a"}},
		},
		"\x90\x03\x00" + "\x02" + "\x02A\x02a\x02X" + "\x00",
		fields{"statusCode": 200, "reasonPhrase": nil, "relations": []any{fields{"entityType": "A", "entityId": "a", "relationType": "X"}}},
	},
	{
		"relation-get-response",
		&avro.RelationGetResponse{Header: header, Status: avro.Status{StatusCode: 413, ReasonPhrase: "no"}, Relations: []relations.Relation{}},
		"\xba\x06\x02\x04no\x00",
		fields{"statusCode": 413, "reasonPhrase": "no", "relations": []any{}},
	},
	{
		"relation-tree-get-request",
		&avro.RelationTreeGetRequest{Header: header, TenantID: "t", Entity: room},
		"\x02t\x08ROOM\x04\xc3\xa9",
		fields{"tenantId": "t", "entityType": "ROOM", "entityId": "é"},
	},
	{
		"relation-tree-get-response",
		&avro.RelationTreeGetResponse{Header: header, Status: avro.Status{StatusCode: 200}, RelationTree: []byte("{}")},
		"\x90\x03\x00\x02\x04{}",
		fields{"statusCode": 200, "reasonPhrase": nil, "relationTree": "{}"},
	},
	{
		"relation-tree-updated-rfc",
		&avro.RelationTreeUpdated{Header: header, Schema: avro.SchemaRFC, RelationTree: []byte("{}")},
		"\x04{}",
		fields{"relationTree": "{}"},
	},
	{
		"relation-tree-updated-avsc",
		&avro.RelationTreeUpdated{Header: header, Schema: avro.SchemaAVSC, TenantID: "{}", Entity: room, RelationTree: []byte("{}")},
		"\x04{}\x08ROOM\x04\xc3\xa9\x04{}",
		fields{"tenantId": "{}", "entityType": "ROOM", "entityId": "é", "relationTree": "{}"},
	},
	{
		"endpoint-unregistered",
		&avro.EndpointUnregistered{Header: header, AppVersionName: "v", EndpointID: "e", OriginatorReplicaID: "r"},
		"\x02v\x02e\x02r",
		fields{"appVersionName": "v", "endpointId": "e", "originatorReplicaId": "r"},
	},
	{
		"tenant-unregistered",
		&avro.TenantUnregistered{Header: header, TenantID: "t", OriginatorReplicaID: "r"},
		"\x02t\x02r",
		fields{"tenantId": "t", "originatorReplicaId": "r"},
	},
	{
		"armpx-request",
		&avro.Request{Header: header, TenantID: "t", Body: []byte("{}"), Attachment: []byte{0xff}},
		"\x02t\x04{}\x02\xff",
		fields{"tenantId": "t", "body": "{}", "attachment": []byte{0xff}},
	},
	{
		"armpx-response",
		&avro.Response{Header: header, Status: avro.Status{StatusCode: 409, ReasonPhrase: "no"}, Body: []byte("{}"), Attachment: []byte{1}},
		"\xb2\x06\x02\x04no\x04{}\x02\x01",
		fields{"statusCode": 409, "reasonPhrase": "no", "body": "{}", "attachment": []byte{1}},
	},
}

func blank(like message) message {
	return reflect.New(reflect.TypeOf(like).Elem()).Interface().(message)
}

func TestBytesFromTheSpecification(t *testing.T) {
	for _, example := range examples {
		t.Run(example.schema, func(t *testing.T) {
			encoded, err := example.message.AppendBinary([]byte("kept"))
			require.NoError(t, err)
			assert.Equal(t, []byte("kept"+headerBytes+example.bytes), encoded)

			input, decoded := []byte(headerBytes+example.bytes), blank(example.message)
			require.NoError(t, decoded.UnmarshalBinary(input))
			clear(input)
			assert.Equal(t, example.message, decoded)
		})
	}
}

func TestSecondImplementationAgrees(t *testing.T) {
	for _, example := range examples {
		t.Run(example.schema, func(t *testing.T) {
			text, err := os.ReadFile("schemas/" + example.schema + ".avsc")
			require.NoError(t, err)
			schema, err := hamba.ParseBytesWithCache(text, "", new(hamba.SchemaCache))
			require.NoError(t, err)
			want := fields{"correlationId": "c", "timestamp": int64(1000), "timeout": int64(64)}
			for name, value := range example.fields {
				want[name] = value
			}

			ours, err := example.message.AppendBinary(nil)
			require.NoError(t, err)
			var read fields
			require.NoError(t, hamba.Unmarshal(schema, ours, &read))
			assert.Equal(t, want, read)

			// It writes arrays in the other form, with a negative count and a size.
			theirs, err := hamba.Marshal(schema, want)
			require.NoError(t, err)
			decoded := blank(example.message)
			require.NoError(t, decoded.UnmarshalBinary(theirs))
			assert.Equal(t, example.message, decoded)
		})
	}
}

func TestBrokenRequestKeepsItsCorrelationID(t *testing.T) {
	whole := headerBytes + examples[1].bytes
	for length := 2; length < len(whole); length++ {
		var request avro.RelationGetRequest
		require.Error(t, request.UnmarshalBinary([]byte(whole[:length])))
		assert.Equal(t, avro.Header{CorrelationID: "c"}, request.Header)
	}
	assert.NoError(t, new(avro.RelationGetRequest).UnmarshalBinary([]byte(whole+"trailing")))
}

func TestListLongerThanItsMessageIsRefusedUnread(t *testing.T) {
	for _, count := range []string{"\xfe\xff\xff\xff\x0f", "\xfd\xff\xff\xff\x0f\x02"} {
		err := new(avro.RelationGetResponse).UnmarshalBinary([]byte(headerBytes + "\x90\x03\x00" + count))
		assert.ErrorContains(t, err, "cannot fit")
	}
}

func TestExpiry(t *testing.T) {
	at, expires := avro.Header{Timestamp: 1000, Timeout: 5}.Expiry()
	assert.True(t, expires)
	assert.Equal(t, time.UnixMilli(1005), at)
	for _, never := range []avro.Header{{Timestamp: 1}, {Timestamp: 1, Timeout: -1}, {Timestamp: 1, Timeout: math.MaxInt64}} {
		_, expires := never.Expiry()
		assert.False(t, expires, "%+v", never)
	}
}

func FuzzMessages(f *testing.F) {
	for _, example := range examples {
		f.Add([]byte(headerBytes + example.bytes))
	}
	f.Add([]byte(headerBytes + "\x90\x03\x00\xfe\xff\xff\xff\x0f"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, example := range examples {
			decoded, again := blank(example.message), blank(example.message)
			var err error
			fuzzkit.BoundAllocation(t, data, func() { err = decoded.UnmarshalBinary(data) })
			if err != nil {
				continue
			}
			encoded, err := decoded.AppendBinary(nil)
			require.NoError(t, err)
			require.NoError(t, again.UnmarshalBinary(encoded))
			require.Equal(t, decoded, again)
		}
	})
}
