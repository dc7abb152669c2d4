package guard

// StepBytes is the most stored data that one step of background work should move or delete.
const StepBytes = 8 << 20

// StepSize is how many items the next step of a task takes on. It falls after a failure, so
// that work which times out is tried again smaller, and recovers slowly. It is not safe for concurrent use.
type StepSize struct {
	size, largest int
	successes     int
}

// NewStepSize starts at the largest size.
func NewStepSize(largest int) *StepSize { return &StepSize{size: largest, largest: largest} }

// Limit is at least 1.
func (s *StepSize) Limit() int { return s.size }

// Record takes the outcome of a step, and the number of items that it had chosen, which may be below
// the limit. A step that failed before it had chosen any says nothing about their number.
// Record reports whether the step has failed and can be tried again smaller.
func (s *StepSize) Record(items int, err error) (retrySmaller bool) {
	// Each failure may cost a whole timeout, so halving would be too slow.
	const divisor, successesPerDoubling = 8, 4
	switch {
	case items == 0:
	case err != nil:
		s.size, s.successes = max(items/divisor, 1), 0
	default:
		s.successes++
		if s.successes%successesPerDoubling == 0 {
			s.size = min(2*s.size, s.largest)
		}
	}
	return err != nil && items > 1
}

// FitStep returns how many of some items, in order, make a step within [StepBytes]. The last may go over.
func FitStep(sizes []int) int {
	total := 0
	for i, size := range sizes {
		total += size
		if total >= StepBytes {
			return i + 1
		}
	}
	return len(sizes)
}
