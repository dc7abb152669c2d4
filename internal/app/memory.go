package app

import (
	"math"
	"runtime/debug"
)

// answerBytes is the memory for large answers, from when they are made until they have been sent.
const answerBytes = 32 << 20

// workspaceBytes is the memory of queries and searches. With no limit to take a share of, it holds the longest walk.
// One query may have half of it at most, which leaves the other tenants room.
func workspaceBytes(queryBytes int) int { return max(shareOfMemory(5, 1<<30), 2*queryBytes) }

// shareOfMemory returns one of so many parts of Go's memory limit.
func shareOfMemory(parts int64, withoutLimit int) int {
	limit := debug.SetMemoryLimit(-1)
	if limit == math.MaxInt64 {
		return withoutLimit
	}
	return int(min(limit/parts, math.MaxInt))
}
