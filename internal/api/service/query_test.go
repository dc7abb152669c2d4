package service

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestStoppingReplicaGivesAQueryUpAfterAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Parts{})
		ctx, cancel := s.untilStopped(t.Context())
		defer cancel()
		time.Sleep(time.Hour)

		s.EndWaits()
		time.Sleep(queryStopGrace - time.Second)
		assert.NoError(t, ctx.Err())
		time.Sleep(2 * time.Second)
		assert.Equal(t, errStopping, context.Cause(ctx))
	})
}
