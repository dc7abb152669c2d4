package formats

// MaxMemoryBytes limits what is held of one file. In the chart's default of 512 MiB, that leaves room for the cache
// beside the two jobs that a replica runs at once.
const MaxMemoryBytes = 128 << 20

// Memory counts the bytes that a reader holds of a file. The zero value is ready.
type Memory struct {
	held int
}

// Hold counts some more bytes, and refuses the file with a [relations.ErrTooLarge] if that passes the limit.
func (m *Memory) Hold(bytes int) error {
	m.held += bytes
	return m.Err()
}

// Release takes back bytes that are no longer held.
func (m *Memory) Release(bytes int) { m.held -= bytes }

// Err returns the refusal of [Memory.Hold] while more is held than the limit.
func (m *Memory) Err() error {
	if m.held > MaxMemoryBytes {
		return TooLargef("the file needs more than the limit of %d MiB of memory to be read: split it into smaller files", MaxMemoryBytes>>20)
	}
	return nil
}
