package natsapi

// Stats is how loaded a [Server] is.
type Stats struct {
	Queues map[string]Queue
	// Dropped is the messages that found their subscription full.
	Dropped int
}

// Queue is the places taken in a queue, and those that it has.
type Queue struct{ Depth, Capacity int }

// Stats returns the requests in hand, by lane, and the messages that
// have not been looked at, by their kind. Of a kind's subscriptions it gives the fullest,
// since one that is full drops messages whatever room the others have.
func (s *Server) Stats() Stats {
	stats := Stats{Queues: map[string]Queue{}}
	for name, lane := range s.Admission {
		taken, size := lane.Load()
		stats.Queues[string(name)] = Queue{taken, size}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, sub := range s.subscriptions {
		// Each is -1, with an error, once the subscription has ended.
		pending, _, _ := sub.current.Pending()
		dropped, _ := sub.current.Dropped()
		stats.Queues[sub.queue] = Queue{max(stats.Queues[sub.queue].Depth, pending), sub.capacity}
		stats.Dropped += sub.dropped + max(dropped, 0)
	}
	return stats
}
