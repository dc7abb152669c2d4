package assetmodel

import (
	"unsafe"

	"github.com/armp/armp/internal/formats"
)

const blockItems = 1 << 10

// List is a slice that grows a block at a time, so that it never holds two copies of itself.
// It counts its blocks in a [formats.Memory], which its user must ask from time to time.
type List[T any] struct {
	memory *formats.Memory
	blocks []*[blockItems]T
	length int32
}

// NewList returns an empty one.
func NewList[T any](memory *formats.Memory) *List[T] { return &List[T]{memory: memory} }

// Len returns the number of items.
func (l *List[T]) Len() int32 { return l.length }

// At returns an item's place, which does not move as the list grows.
func (l *List[T]) At(i int32) *T { return &l.blocks[i/blockItems][i%blockItems] }

// Append adds an item, and returns its number.
func (l *List[T]) Append(item T) int32 {
	if l.length%blockItems == 0 {
		l.blocks = append(l.blocks, new([blockItems]T))
		_ = l.memory.Hold(blockItems * int(unsafe.Sizeof(item)))
	}
	*l.At(l.length) = item
	l.length++
	return l.length - 1
}
