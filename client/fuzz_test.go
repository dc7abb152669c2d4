package client

import (
	"encoding/json"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit/fuzzkit"
)

func FuzzEvent(f *testing.F) {
	f.Add([]byte("\x02c\x02\x00\x04{}"), "a%20b")
	f.Add([]byte("\x02c\x02\x00\x02t\x02A\x02a\x40"+`{"relations":[{"entityId":"a"}]}`), "%")
	f.Fuzz(func(t *testing.T, data []byte, header string) {
		msg := &nats.Msg{Data: data, Header: nats.Header{avro.HeaderEntityID: {header}, avro.HeaderRevision: {header}}}
		var event Event
		var err error
		if fuzzkit.BoundAllocation(t, data, func() { event, err = decodeEvent(msg) }); err == nil {
			require.True(t, json.Valid(event.Tree.JSON))
		}
	})
}
