package service

import (
	"context"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/relations"
)

// smallAnswerBytes is the memory that an answer may take without asking. The bound on the number of requests covers it.
const smallAnswerBytes = 32 << 10

var errNoRoomForAnswer = relations.Errorf(relations.ErrOverloaded, "too many large answers are on their way out; try again shortly")

// answerMemory estimates what it takes to send an answer of some size: its parts, its JSON as that grows, and the message around it.
func answerMemory(jsonBytes int) int { return 4 * jsonBytes }

// withRoom accounts for the memory of what read returns, until the answer has been sent and its request's context ends.
// If there is no room, it lets the answer go, waits briefly with nothing in hand, and reads again.
func withRoom[T any](ctx context.Context, s *Service, call Call, read func() (answer T, memory int, err error)) (T, error) {
	answer, memory, err := read()
	// A tree or a numbered page over HTTP can be larger than the budget, and must not shut out every other answer.
	memory = min(memory, s.answers.Size()/4)
	if err != nil || memory <= smallAnswerBytes || s.answers.TryHold(ctx, call.Tenant, memory) {
		return answer, err
	}
	if !s.answers.HoldWithin(ctx, guard.MaxGateWait, call.Tenant, memory) {
		return *new(T), errNoRoomForAnswer
	}
	answer, _, err = read()
	return answer, err
}

// itemsMemory is [answerMemory] for a list, whose items take about so much beside the users' JSON that content counts.
func itemsMemory[T any](items []T, content func(*T) int) int {
	const itemBytes = 128
	bytes := len(items) * itemBytes
	for i := range items {
		bytes += content(&items[i])
	}
	return answerMemory(bytes)
}
