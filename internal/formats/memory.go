package formats

const (
	// MaxMemoryBytes limits what is held of one file.
	MaxMemoryBytes = 128 << 20
	// LargeBytes is what a file may hold before it waits for its turn. Two at the limit would not fit in the chart's 512 MiB beside a large write.
	LargeBytes = 32 << 20
)

// Memory counts the bytes that a reader holds of a file. The zero value is ready.
type Memory struct {
	// AwaitTurn, if set, is called once, when more than [LargeBytes] are first held.
	AwaitTurn func()

	held int
}

// Hold counts some more bytes, and refuses the file with a [relations.ErrTooLarge] if that passes the limit.
func (m *Memory) Hold(bytes int) error {
	m.held += bytes
	if await := m.AwaitTurn; await != nil && m.held > LargeBytes {
		m.AwaitTurn = nil
		await()
	}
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
