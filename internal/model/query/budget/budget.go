// Package budget counts the memory and the work of one run of a query.
package budget

const (
	// overdraft is how many bytes a meter may use before it asks for more. A small query thus never asks.
	overdraft = 16 << 10
	// workPerPause is well under a millisecond of work, or a few if every step misses the processor's cache.
	workPerPause = 1 << 13
	// bytesPerWork is how many bytes can be copied or compared in the time that it takes to handle one value.
	bytesPerWork = 32
)

// Meter is the budget of one run, and serves one goroutine. A nil Meter has no limit.
//
// Memory is charged before it is allocated, in one of two ways. What is kept, such as the rows of a sort, is spent and later released.
// What an expression makes for one batch is borrowed, and [Meter.Rewind] gives it all back at once, so that garbage does not add up.
type Meter struct {
	grow func(total int) error
	pace func() error

	spent, borrowed int
	// granted is the highest total that grow has allowed.
	granted int
	// work is what has been done since the last pause.
	work int
}

// New returns a meter. It calls grow with the total of bytes as that rises, and calls pace every so often, which may wait.
// An error from either is returned to whoever was charging. Either may be nil.
func New(grow func(total int) error, pace func() error) *Meter {
	return &Meter{grow: grow, pace: pace}
}

// Spend charges for memory that is kept until [Meter.Release], or to the end of the run. If it fails, it has charged nothing.
func (m *Meter) Spend(bytes int) error {
	if m == nil {
		return nil
	}
	if err := m.makeRoom(bytes); err != nil {
		return err
	}
	m.spent += bytes
	return nil
}

// Release gives back memory that was spent.
func (m *Meter) Release(bytes int) {
	if m != nil {
		m.spent -= bytes
	}
}

// Borrow charges for memory that is used until the next [Meter.Rewind], and for the work of filling it.
func (m *Meter) Borrow(bytes int) error {
	if m == nil {
		return nil
	}
	if err := m.makeRoom(bytes); err != nil {
		return err
	}
	m.borrowed += bytes
	return m.TickBytes(bytes)
}

// Mark returns a place to rewind to.
func (m *Meter) Mark() int {
	if m == nil {
		return 0
	}
	return m.borrowed
}

// Rewind gives back all that was borrowed since a [Meter.Mark].
func (m *Meter) Rewind(mark int) {
	if m != nil {
		m.borrowed = min(m.borrowed, mark)
	}
}

// Used returns the bytes that are now spent or borrowed.
func (m *Meter) Used() int {
	if m == nil {
		return 0
	}
	return m.spent + m.borrowed
}

func (m *Meter) makeRoom(bytes int) error {
	total := m.spent + m.borrowed + bytes
	if total <= m.granted+overdraft || m.grow == nil {
		return nil
	}
	if err := m.grow(total); err != nil {
		return err
	}
	m.granted = total
	return nil
}

// Tick counts work, of which one unit is about that of handling one value. It is cheap enough for any loop.
func (m *Meter) Tick(work int) error {
	if m == nil {
		return nil
	}
	m.work += work
	if m.work < workPerPause {
		return nil
	}
	return m.pause()
}

// TickBytes counts the work of reading or writing some bytes.
func (m *Meter) TickBytes(bytes int) error { return m.Tick(1 + bytes/bytesPerWork) }

func (m *Meter) pause() error {
	m.work = 0
	if m.pace == nil {
		return nil
	}
	return m.pace()
}
