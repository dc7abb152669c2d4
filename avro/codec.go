// Package avro is armp's wire format: the messages of Kaa's 26/ARMP protocol and of
// the armpx envelope, in bare Avro binary, and the NATS subjects that carry them.
//
// Each message has AppendBinary and UnmarshalBinary. Bytes after a complete
// request or response are ignored, and decoded values never share memory with the input.
package avro

import (
	"embed"
	"fmt"
	"math"
	"time"

	"github.com/linkedin/goavro/v2"
)

//go:embed schemas/*.avsc
var schemas embed.FS

// record is goavro's form of an Avro record. A codec guarantees the type of each
// field that it decodes, so the assertions in this package cannot fail.
type record = map[string]any

func loadCodec(name string) *goavro.Codec {
	schema, err := schemas.ReadFile("schemas/" + name + ".avsc")
	if err != nil {
		panic(err)
	}
	return newCodec(string(schema))
}

func newCodec(schema string) *goavro.Codec {
	codec, err := goavro.NewCodec(schema)
	if err != nil {
		panic(err)
	}
	return codec
}

var stringCodec = newCodec(`"string"`)

// decode reads one record and fills in header. If the record is broken, header
// still gets the correlation ID when that much can be read, so that a refusal can echo it.
func decode(codec *goavro.Codec, data []byte, header *Header) (fields record, rest []byte, err error) {
	native, rest, err := codec.NativeFromBinary(data)
	if err != nil {
		*header = Header{}
		if id, _, idErr := stringCodec.NativeFromBinary(data); idErr == nil {
			header.CorrelationID = id.(string)
		}
		return nil, nil, fmt.Errorf("malformed Avro: %w", err)
	}
	fields = native.(record)
	*header = Header{
		CorrelationID: fields["correlationId"].(string),
		Timestamp:     fields["timestamp"].(int64),
		Timeout:       fields["timeout"].(int64),
	}
	return fields, rest, nil
}

func encode(codec *goavro.Codec, buf []byte, header Header, fields record) ([]byte, error) {
	fields["correlationId"] = header.CorrelationID
	fields["timestamp"] = header.Timestamp
	fields["timeout"] = header.Timeout
	return codec.BinaryFromNative(buf, fields)
}

// nullIfEmpty and emptyIfNull map a union of null and string, since nothing in the
// protocol tells null from empty.
func nullIfEmpty(text string) any {
	if text == "" {
		return nil
	}
	return goavro.Union("string", text)
}

func emptyIfNull(union any) string {
	if union == nil {
		return ""
	}
	return union.(record)["string"].(string)
}

// Header is the three fields with which every Kaa message starts.
type Header struct {
	CorrelationID string
	// Timestamp is in milliseconds since the Unix epoch.
	Timestamp int64
	// Timeout is in milliseconds after Timestamp. Unless it is above 0, the message never expires.
	Timeout int64
}

// Expiry returns the time at which the message expires, if it ever does.
func (h Header) Expiry() (time.Time, bool) {
	if h.Timeout <= 0 || h.Timestamp > math.MaxInt64-h.Timeout {
		return time.Time{}, false
	}
	return time.UnixMilli(h.Timestamp + h.Timeout), true
}

// Status is the outcome that every response carries after its [Header].
type Status struct {
	// StatusCode has its HTTP meaning.
	StatusCode int
	// ReasonPhrase is empty, and null on the wire, for a 200.
	ReasonPhrase string
}

func (s Status) with(fields record) record {
	fields["statusCode"] = s.StatusCode
	fields["reasonPhrase"] = nullIfEmpty(s.ReasonPhrase)
	return fields
}

func statusOf(fields record) Status {
	return Status{StatusCode: int(fields["statusCode"].(int32)), ReasonPhrase: emptyIfNull(fields["reasonPhrase"])}
}
