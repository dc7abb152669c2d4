// Package fuzzkit holds what fuzz targets share. It needs no server, so they stay quick to instrument.
package fuzzkit

import (
	"runtime/metrics"
	"testing"
)

// BoundAllocation fails the test if decode allocates out of all proportion to its input.
func BoundAllocation(t *testing.T, input []byte, decode func()) {
	t.Helper()
	// The counter moves in steps, and counts the fuzzer's own goroutines too.
	const slack, perByte = 4 << 20, 512
	before := allocated()
	decode()
	if used := allocated() - before; used > uint64(slack+perByte*len(input)) {
		t.Fatalf("%d bytes of input took %d bytes of memory", len(input), used)
	}
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
