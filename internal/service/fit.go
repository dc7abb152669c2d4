package service

import (
	"encoding/json"
	"strings"

	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// fitting returns how many of items, from the first, fit in a JSON array of maxBytes.
func fitting[T any](items []T, maxBytes int) (int, error) {
	size := len("[]")
	for i, item := range items {
		json, err := wire.Marshal(item)
		if size += len(json) + len(","); err != nil || size > maxBytes {
			return i, err
		}
	}
	return len(items), nil
}

// FitJob shortens a job's error, or a dry run's lists, until its JSON fits.
func FitJob(job relations.Job, maxBytes int) relations.Job {
	var result relations.ImportResult
	for {
		encoded, _ := wire.Marshal(job) // Its result is JSON that Postgres has checked.
		switch {
		case len(encoded) <= maxBytes:
			return job
		case len(job.ExecutionError) > 128:
			job.ExecutionError = strings.ToValidUTF8(job.ExecutionError[:len(job.ExecutionError)/2], "") + "..."
		case job.Action != wire.Export && json.Unmarshal(job.Result, &result) == nil && len(result.Changes)+len(result.Warnings) > 0:
			kept := len(result.Changes) / 2
			result.Changes, result.Omitted = result.Changes[:kept], result.Omitted+len(result.Changes)-kept
			result.Warnings = result.Warnings[:len(result.Warnings)/2]
			job.Result, _ = wire.Marshal(result)
			result = relations.ImportResult{}
		default:
			return job
		}
	}
}
