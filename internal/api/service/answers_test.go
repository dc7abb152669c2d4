package service

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

func TestLargeAnswersShareTheirMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, reads := &Service{answers: guard.NewBudget(32 << 20)}, 0
		ask := func(request context.Context, tenant string, jsonBytes int) error {
			_, err := withRoom(request, s, Call{Tenant: tenant}, func() (struct{}, int, error) {
				reads++
				return struct{}{}, wire.AnswerMemory(jsonBytes), nil
			})
			return err
		}
		slowReader, finish := context.WithCancel(t.Context())
		require.NoError(t, ask(t.Context(), "other", 9<<10))
		require.NoError(t, ask(slowReader, "large", 16<<20))
		require.NoError(t, ask(slowReader, "large", 16<<20))
		assert.ErrorIs(t, ask(t.Context(), "large", 1<<20), relations.ErrOverloaded)
		assert.NoError(t, ask(t.Context(), "large", 1000), "a small answer needs no room")
		assert.NoError(t, ask(t.Context(), "other", 1<<20))

		reads = 0
		time.AfterFunc(guard.MaxGateWait/2, finish)
		assert.NoError(t, ask(t.Context(), "large", 1<<20))
		assert.Equal(t, 2, reads, "it waits with nothing in hand")
	})
}
