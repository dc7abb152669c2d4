package app

import (
	"math"
	"runtime/debug"
)

// answerBytes is the memory for large answers, from when they are made until they have been sent.
const answerBytes = 32 << 20

// searchBytes is the memory for the entities that searches come to. With no limit to take a share of, it holds the longest walk.
func searchBytes() int { return shareOfMemory(5, 1<<30) }

// shareOfMemory returns one of so many parts of Go's memory limit.
func shareOfMemory(parts int64, withoutLimit int) int {
	limit := debug.SetMemoryLimit(-1)
	if limit == math.MaxInt64 {
		return withoutLimit
	}
	return int(min(limit/parts, math.MaxInt))
}
