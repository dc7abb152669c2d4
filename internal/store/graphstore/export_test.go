package graphstore

// TakeAllMemory leaves a transaction only the bytes that are free. The function that it returns gives
// back the large reservation, and reports whether anyone was in the queue for it.
func (s *Store) TakeAllMemory() (release func() (awaited bool)) {
	s.budget.shared = sharedBytes
	s.budget.large <- struct{}{}
	return func() bool {
		<-s.budget.large
		return len(s.budget.large) > 0
	}
}

// HoldsLarge reports whether anyone has the large reservation.
func (s *Store) HoldsLarge() bool { return len(s.budget.large) > 0 }
