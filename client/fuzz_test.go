package client

import (
	"encoding/json"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/fuzzkit"
)

func FuzzEvent(f *testing.F) {
	f.Add([]byte("\x02c\x02\x00\x04{}"), "a%20b")
	f.Add([]byte("\x02c\x02\x00\x02t\x02A\x02a\x40"+`{"relations":[{"entityId":"a"}]}`), "%")
	f.Fuzz(func(t *testing.T, data []byte, header string) {
		msg := &nats.Msg{Data: data, Header: nats.Header{avro.HeaderEntityID: {header}, avro.HeaderRevision: {header}}}
		var event Event
		var err error
		fuzzkit.BoundAllocation(t, data, func() { event, err = decodeEvent(msg) })
		if err == nil {
			require.True(t, json.Valid(event.Tree.JSON))
		}
	})
}

func FuzzPing(f *testing.F) {
	f.Add([]byte(`{"id":"r1","metadata":{"` + wire.MetadataInstance + `":"am"}}`))
	f.Add([]byte(`{"id":"r1","metadata":null}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var ours, theirs bool
		fuzzkit.BoundAllocation(t, data, func() {
			_, ours = decodePing(data, "am")
			_, theirs = decodePing(data, "other")
		})
		require.False(t, ours && theirs, "a replica is of one instance")
	})
}
