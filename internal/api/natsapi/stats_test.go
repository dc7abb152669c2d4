package natsapi

import (
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

func TestQueueShowsFullWhenOneOfItsSubscriptionsDrops(t *testing.T) {
	conn := testkit.Connect(t, testkit.NATS(t).ClientURL())
	conn.SetErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	s := &Server{Options: Options{Conn: conn}}
	for _, subject := range []string{"quiet", "flooded", "also-quiet"} {
		require.NoError(t, s.subscribe("intake", subject, "", 4, func(*nats.Msg) { <-t.Context().Done() }))
	}
	for range 10 {
		require.NoError(t, conn.Publish("flooded", nil))
	}
	testkit.Eventually(t, func() error {
		if stats := s.Stats(); stats.Dropped == 0 || stats.Queues["intake"] != (Queue{Depth: 4, Capacity: 4}) {
			return fmt.Errorf("the figures are %+v", stats)
		}
		return nil
	})
}
