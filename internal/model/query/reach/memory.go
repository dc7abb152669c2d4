package reach

import (
	"math/bits"
	"unsafe"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
)

// leastRoom is the capacity that a list or a table starts with.
const leastRoom = 16

// account is what one walker has charged to a meter.
type account struct {
	meter *budget.Meter
	spent int
}

func (a *account) release() {
	a.meter.Release(a.spent)
	a.spent = 0
}

// allocate returns an empty slice, which is to take the place of a smaller one.
func allocate[T any](a *account, room int, old []T) ([]T, error) {
	var item T
	bytes := (room - cap(old)) * int(unsafe.Sizeof(item))
	if err := a.meter.Spend(bytes); err != nil {
		return nil, err
	}
	a.spent += bytes
	return make([]T, 0, room), nil
}

// reserve makes room in a list for some more items.
func reserve[T any](a *account, list *[]T, more int) error {
	if len(*list)+more <= cap(*list) {
		return nil
	}
	larger, err := allocate(a, max(len(*list)+more, 2*cap(*list), leastRoom), *list)
	if err == nil {
		*list = append(larger, *list...)
	}
	return err
}

// push appends an item to a list.
func push[T any](a *account, list *[]T, item T) error {
	if err := reserve(a, list, 1); err != nil {
		return err
	}
	*list = append(*list, item)
	return nil
}

// marks has a number for each node, which is 0 until it is set.
//
// It is a hash table of its own because one large walk may be followed by thousands of small ones, and to clear a map costs as much as the most that it has held.
type marks struct {
	cells []cell
	used  int
	// era counts the resets. A cell is in use only if its own is one more.
	era uint32
}

type cell struct {
	node value.Node
	era  uint32
	mark uint64
}

func (m *marks) reset() {
	if m.used == 0 {
		return
	}
	m.used = 0
	if m.era++; m.era+1 == 0 {
		clear(m.cells)
		m.era = 0
	}
}

func (m *marks) get(node value.Node) uint64 {
	if m.used > 0 {
		if c := m.find(node); c.era == m.era+1 {
			return c.mark
		}
	}
	return 0
}

// at returns the place of a node's number, which lasts until the next call.
func (m *marks) at(a *account, node value.Node) (*uint64, error) {
	if 2*m.used >= len(m.cells) {
		if err := m.grow(a); err != nil {
			return nil, err
		}
	}
	c := m.find(node)
	if c.era != m.era+1 {
		*c = cell{node: node, era: m.era + 1}
		m.used++
	}
	return &c.mark, nil
}

// add marks a node, and reports whether it had no mark.
func (m *marks) add(a *account, node value.Node) (bool, error) {
	mark, err := m.at(a, node)
	if err != nil || *mark != 0 {
		return false, err
	}
	*mark = 1
	return true, nil
}

// find returns a node's cell, or the free one that it would take.
func (m *marks) find(node value.Node) *cell {
	const goldenRatio = 0x9E3779B97F4A7C15
	last := uint64(len(m.cells)) - 1
	for i := uint64(node) * goldenRatio >> bits.LeadingZeros64(last); ; i = (i + 1) & last {
		if c := &m.cells[i]; c.era != m.era+1 || c.node == node {
			return c
		}
	}
}

func (m *marks) grow(a *account) error {
	old := m.cells
	cells, err := allocate(a, max(2*len(old), leastRoom), old)
	if err != nil {
		return err
	}
	m.cells = cells[:cap(cells)]
	for _, c := range old {
		if c.era == m.era+1 {
			*m.find(c.node) = c
		}
	}
	return nil
}
