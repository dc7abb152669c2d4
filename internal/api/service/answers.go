package service

import (
	"context"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// smallAnswerBytes is the memory that an answer may take without asking. The bound on the number of requests covers it.
const smallAnswerBytes = 32 << 10

var errNoRoomForAnswer = relations.Errorf(relations.ErrOverloaded, "too many large answers are on their way out; try again shortly")

// withRoom accounts for the memory of what read returns, until the answer has been sent and its request's context ends.
// If there is no room, it lets the answer go, waits briefly with nothing in hand, and reads again.
func withRoom[T any](ctx context.Context, s *Service, call Call, read func() (answer T, memory int, err error)) (T, error) {
	answer, memory, err := read()
	if err != nil || memory <= smallAnswerBytes || s.answers.TryHold(ctx, call.Tenant, memory) {
		return answer, err
	}
	if !s.answers.HoldWithin(ctx, guard.MaxGateWait, call.Tenant, memory) {
		return *new(T), errNoRoomForAnswer
	}
	answer, _, err = read()
	return answer, err
}

// itemsMemory is [wire.AnswerMemory] for a list, whose items take about so much beside the users' JSON that content counts.
func itemsMemory[T any](items []T, content func(*T) int) int {
	const itemBytes = 128
	bytes := len(items) * itemBytes
	for i := range items {
		bytes += content(&items[i])
	}
	return wire.AnswerMemory(bytes)
}
