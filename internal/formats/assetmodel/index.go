package assetmodel

import (
	"hash/maphash"
	"strings"

	"github.com/armp/armp/internal/formats"
)

const (
	textBlockBytes = 32 << 10
	slotBytes      = 4
	// numberMask leaves room for more texts than fit in the limit on memory.
	numberMask = 1<<25 - 1
)

// Index numbers distinct texts from 0. Each costs its bytes and about 16 more, a quarter of what it would in a map
// and a slice. It counts them in a [formats.Memory], which its user must ask from time to time.
type Index struct {
	memory *formats.Memory
	blocks []*strings.Builder
	starts *List[textStart]
	// slots is a hash table of the texts' numbers plus one, with linear probing. It is at most three quarters full.
	slots []slot
	seed  maphash.Seed
}

// slot has a number in its low bits, and part of the text's hash in the others. That spares a probe most
// comparisons, each of which would miss the processor's cache in a large index.
type slot int32

func (s slot) number() int32 { return int32(s&numberMask) - 1 }

// textStart is where a text begins. It ends where the next begins, or with its block.
type textStart struct{ block, offset uint16 }

// NewIndex returns an empty one.
func NewIndex(memory *formats.Memory) *Index {
	return &Index{memory: memory, starts: NewList[textStart](memory), slots: make([]slot, 16), seed: maphash.MakeSeed()}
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
	place, _ := x.probe(text)
	return place.number(), *place != 0
}

// Add returns a text's number, which is the former [Index.Len] if the text is new.
func (x *Index) Add(text string) int32 {
	place, tag := x.probe(text)
	if *place != 0 {
		return place.number()
	}
	number := x.store(text)
	*place = tag | slot(number+1)
	if int(x.Len()) > len(x.slots)/4*3 {
		x.grow()
	}
	return number
}

// probe returns the slot that has a text, or else the empty one where it belongs, and the text's part of a slot.
func (x *Index) probe(text string) (place *slot, tag slot) {
	hash, mask := maphash.String(x.seed, text), uint64(len(x.slots)-1) //nolint:gosec // The length is a power of two.
	tag = slot(hash>>32) &^ numberMask                                 //nolint:gosec // Any bits will do.
	for at := hash; ; at++ {
		if place = &x.slots[at&mask]; *place == 0 || *place&^numberMask == tag && x.Text(place.number()) == text {
			return place, tag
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
	_, _ = x.blocks[last].WriteString(text)                        // It cannot fail.
	return x.starts.Append(start)
}

func (x *Index) grow() {
	_ = x.memory.Hold(slotBytes * len(x.slots))
	x.slots = make([]slot, 2*len(x.slots))
	for number := range x.Len() {
		place, tag := x.probe(x.Text(number))
		*place = tag | slot(number+1)
	}
}
