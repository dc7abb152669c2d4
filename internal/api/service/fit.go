package service

import (
	"encoding/json"
	"strings"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// fitting returns how many of items, from the first, fit in a JSON array of maxBytes.
func fitting[T any](items []T, maxBytes int) (int, error) {
	sizes, err := prefixSizes(items, maxBytes)
	return len(sizes), err
}

// prefixSizes returns the sizes of the JSON arrays of the first item, the first two, and so on, for as long as they fit in maxBytes.
func prefixSizes[T any](items []T, maxBytes int) (sizes []int, err error) {
	sizes = make([]int, 0, len(items))
	size := len("[]")
	var encoded []byte
	for i := range items {
		encoded, err = wire.Append(encoded[:0], &items[i])
		size += len(encoded) + len(",")
		if err != nil || size > maxBytes {
			break
		}
		sizes = append(sizes, size)
	}
	return sizes, err
}

// FitJob shortens a job's error, or the lists in its result, until its JSON fits. A suggested mapping is kept whole, or left out.
func FitJob(job relations.Job, maxBytes int) relations.Job {
	var result relations.ImportResult
	for {
		encoded, _ := wire.Marshal(job) // Its result is JSON that Postgres has checked.
		switch {
		case len(encoded) <= maxBytes:
			return job
		case len(job.ExecutionError) > 128:
			job.ExecutionError = strings.ToValidUTF8(job.ExecutionError[:len(job.ExecutionError)/2], "") + "..."
		case job.SuggestedMapping != nil:
			job.SuggestedMapping, job.SuggestedSheet = nil, ""
		case job.Action != wire.Export && json.Unmarshal(job.Result, &result) == nil && len(result.Changes)+len(result.Warnings)+len(result.Skipped) > 0:
			kept := len(result.Changes) / 2
			result.Changes, result.Omitted = result.Changes[:kept], result.Omitted+len(result.Changes)-kept
			result.Warnings, result.Skipped = result.Warnings[:len(result.Warnings)/2], result.Skipped[:len(result.Skipped)/2]
			job.Result, _ = wire.Marshal(result)
			result = relations.ImportResult{}
		default:
			return job
		}
	}
}
