package value

import (
	"slices"

	"github.com/armp/armp/internal/model/query/budget"
)

const (
	firstTableSlots = 8
	slotBytes       = 8
)

// Table numbers the distinct rows that it is given, from 0 and in the order in which it first sees them. Two rows are the same if their
// values are [Equivalent]. It serves DISTINCT, grouping and joins, and charges a meter for what it keeps.
type Table struct {
	width int
	meter *budget.Meter
	// slots is a hash table with linear probing. Its length is a power of two, and at most half of it is in use.
	slots []tableSlot
	// values has the rows one after another, with room for as many as slots has.
	values []Value
	count  int
	spent  int
}

// tableSlot has a row's hash, so that neither a miss nor growing reads the row.
type tableSlot struct {
	hash uint32
	// next is the row's number plus one, or 0 in an empty slot.
	next uint32
}

// NewTable returns a table for rows of some width. It allocates nothing more until it is given one.
func NewTable(width int, meter *budget.Meter) *Table { return &Table{width: width, meter: meter} }

// Len returns the number of distinct rows.
func (t *Table) Len() int { return t.count }

// Row returns a row as it was first seen. The caller must not change it.
func (t *Table) Row(id int) []Value {
	return t.values[id*t.width : (id+1)*t.width : (id+1)*t.width]
}

// Find returns the number of a row, if the table has it.
func (t *Table) Find(row ...Value) (id int, found bool) {
	if t.count == 0 {
		return 0, false
	}
	slot := t.slotOf(hashRow(row), row)
	return int(slot.next) - 1, slot.next != 0
}

// Add returns the number of a row, and reports whether it is new. It copies the slice.
func (t *Table) Add(row ...Value) (id int, added bool, err error) {
	size := 0
	for _, v := range row {
		size += Size(v)
	}
	if err := t.meter.TickBytes(size); err != nil {
		return 0, false, err
	}
	if 2*t.count >= len(t.slots) {
		if err := t.grow(); err != nil {
			return 0, false, err
		}
	}
	hash := hashRow(row)
	slot := t.slotOf(hash, row)
	if slot.next != 0 {
		return int(slot.next) - 1, false, nil
	}
	if err := t.spend(size - t.width*Bytes); err != nil { // The values themselves were paid for by grow.
		return 0, false, err
	}
	t.values = append(t.values, row...)
	t.count++
	*slot = tableSlot{hash: hash, next: uint32(t.count)}
	return t.count - 1, true, nil
}

// AddColumns adds the rows of some columns, and fills ids with their numbers. A row is new if its number is the table's length before it.
func (t *Table) AddColumns(columns [][]Value, ids []int32) error {
	var room [8]Value
	row := slices.Grow(room[:0], t.width)[:t.width]
	for i := range ids {
		// Rows that come from one node of a match are next to each other, so a key often repeats the one before.
		repeats := i > 0
		for c, column := range columns {
			repeats = repeats && identical(row[c], column[i])
			row[c] = column[i]
		}
		if repeats {
			ids[i] = ids[i-1]
			continue
		}
		id, _, err := t.Add(row...)
		if err != nil {
			return err
		}
		ids[i] = int32(id)
	}
	return nil
}

// Release empties the table, and gives its memory back to the meter. It may be used again.
func (t *Table) Release() {
	t.meter.Release(t.spent)
	*t = Table{width: t.width, meter: t.meter}
}

func hashRow(row []Value) uint32 {
	var hash uint64
	for _, v := range row {
		hash = hashInto(hash, v)
	}
	return uint32(hash >> 32)
}

// slotOf returns the slot that has a row, or else the empty one where it belongs.
func (t *Table) slotOf(hash uint32, row []Value) *tableSlot {
	mask := uint32(len(t.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot := &t.slots[i]
		if slot.next == 0 || slot.hash == hash && slices.EqualFunc(t.Row(int(slot.next)-1), row, Equivalent) {
			return slot
		}
	}
}

func (t *Table) grow() error {
	size := max(firstTableSlots, 2*len(t.slots))
	more := size - len(t.slots)
	if err := t.spend(more*slotBytes + more/2*t.width*Bytes); err != nil {
		return err
	}
	slots, mask := make([]tableSlot, size), uint32(size-1)
	for _, slot := range t.slots {
		if slot.next == 0 {
			continue
		}
		i := slot.hash & mask
		for slots[i].next != 0 {
			i = (i + 1) & mask
		}
		slots[i] = slot
	}
	t.slots = slots
	t.values = append(make([]Value, 0, size/2*t.width), t.values...)
	return nil
}

func (t *Table) spend(bytes int) error {
	if err := t.meter.Spend(bytes); err != nil {
		return err
	}
	t.spent += bytes
	return nil
}
