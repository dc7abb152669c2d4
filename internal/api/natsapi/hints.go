package natsapi

import (
	"strings"

	"github.com/nats-io/nats.go"
)

// A hint tells the other replicas of a commit, as "REPLICA TENANT". It makes their watches
// quicker, and nothing depends on it. Its subject is not Kaa's, so that no listener meets it.

const maxPendingHints = 65_536

func hintSubject(instance string) string { return "armp.hint." + instance }

// SendHint says that a replica has committed to a tenant.
func SendHint(conn *nats.Conn, instance, replicaID, tenant string) {
	if conn.IsConnected() {
		_ = conn.Publish(hintSubject(instance), []byte(replicaID+" "+tenant))
	}
}

func (s *Server) subscribeHints() error {
	return s.subscribe("hints", hintSubject(s.Instance), "", maxPendingHints, func(msg *nats.Msg) {
		if sender, tenant, _ := strings.Cut(string(msg.Data), " "); sender != s.ReplicaID {
			s.Service.Hint(tenant)
		}
	})
}
