package test

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
)

func TestStreamIsCreatedWhereTheAccountRequiresMaxBytes(t *testing.T) {
	for name, account := range map[string]struct {
		store, perStream, want int64
	}{
		"no other limit":       {store: -1, perStream: -1, want: 1 << 30},
		"a limit for a stream": {store: -1, perStream: 100 << 20, want: 64 << 20},
		"a limit for all":      {store: 300 << 20, perStream: -1, want: 256 << 20},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, withStream, func(config *app.Config) {
				bus := testkit.NATS(t, withJetStream, func(o *server.Options) { o.JetStreamMaxStore = 2 << 30 })
				require.NoError(t, bus.GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": {
					MaxBytesRequired: true, MaxStore: account.store, StoreMaxStreamBytes: account.perStream,
					MaxMemory: -1, MaxStreams: -1, MaxConsumers: -1, MaxAckPending: -1,
				}}))
				config.Bus.URLs = []string{bus.ClientURL()}
			})
			_, stream := openStream(t, f.Conn)
			assert.Equal(t, account.want, stream.CachedInfo().Config.MaxBytes)
			f.write(reference.Links("A/a > B/b")...)
			assert.Equal(t, f.events(), storedEvents(t, f.Conn))
		})
	}
}
