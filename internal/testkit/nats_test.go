package testkit

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

func TestNATSTakesOptionsAndEndsWithItsTest(t *testing.T) {
	var srv *server.Server
	var conn *nats.Conn
	if !t.Run("owner", func(t *testing.T) {
		srv = NATS(t, func(opts *server.Options) { opts.MaxPayload = 4096 })
		conn = Connect(t, srv.ClientURL(), nats.Name("owner"))
		if conn.MaxPayload() != 4096 || conn.Opts.Name != "owner" {
			t.Errorf("max payload %d, name %q", conn.MaxPayload(), conn.Opts.Name)
		}
	}) {
		return
	}
	if srv.Running() || !conn.IsClosed() {
		t.Errorf("after the test: server running %t, connection closed %t", srv.Running(), conn.IsClosed())
	}
}
