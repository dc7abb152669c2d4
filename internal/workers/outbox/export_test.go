package outbox

// Shrink makes small graphs take the paths that are meant for huge ones: a stored walk
// past inMemory rows, a few rows a round, and one tree a round.
func (p *Publisher) Shrink(inMemory, rows int) {
	p.fullLimits = limits{inMemory: inMemory, rows: rows, prefetch: rows}
}
