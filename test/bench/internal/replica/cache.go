package replica

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/armp/armp/test/bench/internal/estate"
)

// Warm reads from each estate until none of those reads misses the cache.
func (r *Replica) Warm(ctx context.Context, estates ...*estate.Estate) error {
	var missed int64
	return r.Await(ctx, "cache its tenants", func() (done bool, err error) {
		for _, e := range estates {
			if _, err := r.Lists(e.Places(e.RootType)[:1])(ctx, 0); err != nil {
				return false, err
			}
		}
		before := missed
		missed, err = r.metric(ctx, "armp_cache_misses_total")
		return missed == before, err
	})
}

// WarmRecords gets a record until that opens no transaction in Postgres. The instance must count its
// statements, and the replica must not have read a record yet. If maxStall is above 0, a cache that has
// not grown for that long is taken to be one that does not hold records, and the wait ends there.
func (r *Replica) WarmRecords(ctx context.Context, e *estate.Estate, maxStall time.Duration) error {
	// A query is counted only when the next statement follows it, which can be after the answer.
	// So this counts the one that makes a transaction's settings, which comes first.
	const settings = "set_config"
	get := r.Records(e.Places(e.RootType)[:1])
	var readPostgres bool
	var size int64
	grew := time.Now()
	return r.Await(ctx, "cache its records, which must fit -cache", func() (bool, error) {
		before, err := r.statements(ctx, settings)
		if err != nil {
			return false, err
		}
		if _, err := get(ctx, 0); err != nil {
			return false, err
		}
		after, err := r.statements(ctx, settings)
		switch {
		case err != nil:
			return false, err
		case after == before && !readPostgres:
			return false, errors.New("the first get was not seen to read Postgres, so the count cannot show when the records are cached")
		case after == before:
			return true, nil
		}
		readPostgres = true

		newSize, err := r.CachedBytes(ctx)
		if newSize != size {
			size, grew = newSize, time.Now()
		}
		return maxStall > 0 && time.Since(grew) > maxStall, err
	})
}

// LiveHeap returns the bytes that the replica's next whole garbage collection finds in use. It makes the garbage
// that starts one by reading the metrics, which is slow enough to add little. So GCPercent should be low.
func (r *Replica) LiveHeap(ctx context.Context) (int64, error) {
	const collections = "go_gc_duration_seconds_count"
	first, err := r.metric(ctx, collections)
	if err != nil {
		return 0, err
	}
	err = r.Await(ctx, "collect its garbage", func() (bool, error) {
		count, err := r.metric(ctx, collections)
		return count >= first+2, err // The first may have been under way already.
	})
	if err != nil {
		return 0, err
	}
	// The live heap has no metric, but the collector's next goal is that plus GOGC percent.
	percent, err := r.metric(ctx, "go_gc_gogc_percent")
	if err != nil {
		return 0, err
	}
	goal, err := r.metric(ctx, "go_memstats_next_gc_bytes")
	return goal * 100 / (100 + percent), err
}

// CachedBytes returns the memory that the cache counts as its own.
func (r *Replica) CachedBytes(ctx context.Context) (int64, error) {
	return r.metric(ctx, "armp_cache_size_bytes")
}

// metric returns one that has no labels.
func (r *Replica) metric(ctx context.Context, name string) (int64, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+r.opsAddress+"/metrics", http.NoBody)
	if err != nil {
		return 0, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	var value float64
	_, rest, _ := strings.Cut(string(text), "\n"+name+" ")
	if _, err := fmt.Sscan(rest, &value); err != nil {
		return 0, fmt.Errorf("read the metric %s from an answer of status %d: %w", name, response.StatusCode, err)
	}
	return int64(value), nil
}
