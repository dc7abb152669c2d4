package value

import (
	"unsafe"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/relations"
)

const (
	// Bytes is the size of a [Value] itself, and so of one item of a list.
	Bytes = int(unsafe.Sizeof(Value{}))
	// EntryBytes is the size of an [Entry] itself.
	EntryBytes = int(unsafe.Sizeof(Entry{}))

	// MaxDepth is how deep a query may nest lists and maps.
	MaxDepth = 1000
	// MaxSize limits the [Size] of one value, and with it the time that one comparison takes.
	MaxSize = 256 << 20
)

var (
	errTooDeep = Errorf("lists and maps are nested deeper than the limit of %d", MaxDepth)
	// ErrTooLarge refuses a value of over [MaxSize].
	ErrTooLarge = relations.Errorf(relations.ErrTooLarge,
		"the query builds a list, a map or a string of over the limit of %d MiB: collect fewer values, or return them as rows", MaxSize>>20)
)

// extent is the depth of a list, a map or a path, and the bytes of all that is in it. It is worked out once, when the value is made.
// Values share their parts, so walking one that has been doubled a hundred times would never end.
type extent uint64

const (
	extentDepthBits = 16
	maxExtentDepth  = 1<<extentDepthBits - 1
	// maxExtentBytes is far past any budget, and small enough that sums of it do not overflow.
	maxExtentBytes = 1 << 36
)

func newExtent(depth, bytes int) extent {
	return extent(min(bytes, maxExtentBytes))<<extentDepthBits | extent(min(depth, maxExtentDepth))
}

func (e extent) depth() int { return int(e & maxExtentDepth) }
func (e extent) bytes() int { return int(e >> extentDepthBits) }

func extentOfItems(items []Value) extent {
	depth, bytes := 0, 0
	for _, item := range items {
		depth = max(depth, item.depth())
		bytes += Size(item)
	}
	return newExtent(depth+1, bytes)
}

func extentOfEntries(entries []Entry) extent {
	depth, bytes := 0, 0
	for _, entry := range entries {
		depth = max(depth, entry.Value.depth())
		bytes += EntryBytes - Bytes + len(entry.Key) + Size(entry.Value)
	}
	return newExtent(depth+1, bytes)
}

func (v Value) depth() int {
	if (Lists | Maps | Paths).Has(v.kind) {
		return extent(v.bits).depth()
	}
	return 0
}

// Size returns the bytes that keeping a value may take, as if it shared nothing with another. It takes constant time.
func Size(v Value) int {
	switch v.kind {
	case KindString:
		return Bytes + int(v.length)
	case KindList, KindMap, KindPath:
		return Bytes + extent(v.bits).bytes()
	case KindDuration:
		return Bytes + int(unsafe.Sizeof(Duration{}))
	case KindPoint:
		return Bytes + int(unsafe.Sizeof(Point{}))
	default:
		return Bytes
	}
}

// Check refuses a value that is past [MaxDepth] or [MaxSize]. Every list and map that a query builds must pass it. It takes constant time.
func Check(v Value) error {
	switch {
	case v.depth() > MaxDepth:
		return errTooDeep
	case Size(v) > MaxSize:
		return ErrTooLarge
	}
	return nil
}

// Reserve borrows the bytes of a string or a list that is about to be made, or refuses one that would be past [MaxSize].
func Reserve(bytes int, meter *budget.Meter) error {
	if bytes > MaxSize-Bytes {
		return ErrTooLarge
	}
	return meter.Borrow(bytes)
}
