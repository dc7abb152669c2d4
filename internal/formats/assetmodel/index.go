package assetmodel

import (
	"hash/maphash"
	"strings"

	"github.com/armp/armp/internal/formats"
)

const (
	textBlockBytes = 32 << 10
	slotBytes      = 4
)

// Index numbers distinct texts from 0. Each costs its bytes and about 16 more, a quarter of what it would in a map
// and a slice. It counts them in a [formats.Memory], which its user must ask from time to time.
type Index struct {
	memory *formats.Memory
	blocks []*strings.Builder
	starts *List[textStart]
	// slots is a hash table of the texts' numbers plus one, with linear probing. It is at most three quarters full.
	slots []int32
	seed  maphash.Seed
}

// textStart is where a text begins. It ends where the next begins, or with its block.
type textStart struct{ block, offset uint16 }

// NewIndex returns an empty one.
func NewIndex(memory *formats.Memory) *Index {
	return &Index{memory: memory, starts: NewList[textStart](memory), slots: make([]int32, 16), seed: maphash.MakeSeed()}
}

// Len returns the number of texts.
func (x *Index) Len() int32 { return x.starts.Len() }

// Text returns the one that has a number, without copying it.
func (x *Index) Text(number int32) string {
	start := x.starts.At(number)
	block := x.blocks[start.block].String()
	if number+1 < x.Len() {
		if next := x.starts.At(number + 1); next.block == start.block {
			return block[start.offset:next.offset]
		}
	}
	return block[start.offset:]
}

// Find returns a text's number, if it has one.
func (x *Index) Find(text string) (number int32, found bool) {
	number = *x.slot(text) - 1
	return number, number >= 0
}

// Add returns a text's number, which is the former [Index.Len] if the text is new.
func (x *Index) Add(text string) int32 {
	slot := x.slot(text)
	if *slot != 0 {
		return *slot - 1
	}
	number := x.store(text)
	*slot = number + 1
	if int(x.Len()) > len(x.slots)/4*3 {
		x.grow()
	}
	return number
}

func (x *Index) slot(text string) *int32 {
	mask := uint64(len(x.slots) - 1) //nolint:gosec // The length is a power of two.
	for at := maphash.String(x.seed, text); ; at++ {
		if slot := &x.slots[at&mask]; *slot == 0 || x.Text(*slot-1) == text {
			return slot
		}
	}
}

func (x *Index) store(text string) int32 {
	last := len(x.blocks) - 1
	if last < 0 || x.blocks[last].Len()+len(text) > textBlockBytes {
		block := new(strings.Builder)
		block.Grow(max(textBlockBytes, len(text)))
		_ = x.memory.Hold(block.Cap())
		x.blocks, last = append(x.blocks, block), last+1
	}
	start := textStart{uint16(last), uint16(x.blocks[last].Len())} //nolint:gosec // The limit on memory keeps both small.
	x.blocks[last].WriteString(text)
	return x.starts.Append(start)
}

func (x *Index) grow() {
	_ = x.memory.Hold(slotBytes * len(x.slots))
	x.slots = make([]int32, 2*len(x.slots))
	for number := range x.Len() {
		*x.slot(x.Text(number)) = number + 1
	}
}
