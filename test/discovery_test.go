package test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go/micro"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
)

func discover[T any](f *fixture, subject string) (answer T) {
	f.Helper()
	reply, err := f.Conn.Request(subject, nil, testkit.Patience)
	require.NoError(f, err, subject)
	require.NoError(f, json.Unmarshal(reply.Data, &answer))
	return answer
}

func TestReplicaAnswersServiceDiscovery(t *testing.T) {
	f := newFixture(t)
	for _, scope := range []string{"", ".armp", ".armp.r1"} {
		ping := discover[micro.Ping](f, "$SRV.PING"+scope)
		assert.Equal(t, []string{"io.nats.micro.v1.ping_response", "armp", "r1", "am"}, []string{ping.Type, ping.Name, ping.ID, ping.Metadata["instance"]})
		assert.Regexp(t, `^\d+\.\d+\.\d+`, ping.Version)
		assert.Contains(t, discover[micro.Info](f, "$SRV.INFO"+scope).Endpoints, micro.EndpointInfo{Name: "relation-get", Subject: listSubject, QueueGroup: "am"})
	}

	f.write(reference.Links("A/a > B/b")...)
	f.operate("apply", "{")
	testkit.Eventually(t, func() error {
		for _, stats := range discover[micro.Stats](f, "$SRV.STATS.armp").Endpoints {
			if stats.Name == "apply" && stats.NumRequests == 2 && stats.NumErrors == 1 && stats.AverageProcessingTime > 0 {
				return nil
			}
		}
		return fmt.Errorf("the two requests are not counted")
	})
}

func TestReplicasAreThoseOfOneInstance(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r0"))
	armptest.Start(t, f.Beside("stranger"), func(config *app.Config) { config.Bus.Instance, config.DatabaseURL = "other", "" })

	testkit.Eventually(t, func() error {
		replicas, err := f.acme.Replicas(t.Context())
		if err == nil && (len(replicas) != 2 || replicas[0].ID != "r0" || replicas[1].ID != "r1" || replicas[1].Version != app.Version()) {
			return fmt.Errorf("the replicas are %v", replicas)
		}
		return err
	})
	absent, err := client.New(f.Conn, client.Options{Instance: "absent"})
	require.NoError(t, err)
	_, err = absent.Replicas(t.Context())
	assert.ErrorIs(t, err, client.ErrNoService)
}
