package replica

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"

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
