package service

import (
	"context"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/relations"
)

var errNoRoomForAnswer = relations.Errorf(relations.ErrOverloaded, "too many large answers are on their way out; try again shortly")

// holdAnswer accounts for the memory of an answer until it has been sent, when its request's context ends.
// It is called within the read that makes the answer, so that its brief wait for room holds further reads back.
func (s *Service) holdAnswer(ctx context.Context, call Call, bytes int) error {
	if !s.answers.HoldWithin(ctx, guard.MaxGateWait, call.Tenant, bytes) {
		return errNoRoomForAnswer
	}
	return nil
}
