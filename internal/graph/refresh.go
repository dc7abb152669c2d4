package graph

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/relations"
)

const (
	// pageRows is how many links or log entries one query brings.
	pageRows = 10_000

	retryAfterFailure = time.Second
	// A tenant that did not fit is tried again after this, and twice as long each time.
	minRetryAfterNoRoom = spareAfter
	maxRetryAfterNoRoom = 10 * time.Minute
)

// refresh starts a goroutine that makes an up-to-date copy, from an old one if given. Unless
// the caller holds the turn and so may replace the copy, it does that only where there is none.
func (e *entry) refresh(old graphCopy, replace bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.refreshing || !replace && (e.copy.graph != nil || time.Now().Before(e.retryAt)) {
		return
	}
	e.copy, e.refreshing = graphCopy{}, true
	e.cache.running.Go(func() { e.finishRefresh(e.build(old)) })
}

func (e *entry) finishRefresh(fresh graphCopy, err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.refreshing = false
	if err == nil {
		e.copy, e.noRoomWait = fresh, 0
		links, bytes := fresh.graph.Size()
		e.cache.log.Debug("cached a tenant", "tenantId", e.tenant, "relations", links, "bytes", bytes)
		return
	}

	e.cache.resize(e, 0)
	e.retryAt = time.Now().Add(retryAfterFailure)
	switch {
	case errors.Is(err, errNoRoom):
		e.noRoomWait = min(max(2*e.noRoomWait, minRetryAfterNoRoom), maxRetryAfterNoRoom)
		e.retryAt = time.Now().Add(e.noRoomWait)
		e.cache.warnings.Warn("a tenant does not fit ARMP_CACHE_SIZE, and is answered from Postgres", "tenantId", e.tenant)
	case e.cache.closing.Err() == nil:
		e.cache.warnings.Warn("cannot cache a tenant", "tenantId", e.tenant, "error", err)
	}
}

func (e *entry) build(old graphCopy) (fresh graphCopy, err error) {
	defer guard.Recover(&err)
	ctx := e.cache.closing
	select {
	case e.cache.loading <- struct{}{}:
		defer func() { <-e.cache.loading }()
	case <-ctx.Done():
		return graphCopy{}, ctx.Err()
	}
	if old.graph != nil {
		if fresh, err = e.replay(ctx, old); err == nil || errors.Is(err, errNoRoom) {
			return fresh, err
		}
	}
	return e.load(ctx)
}

func (e *entry) replay(ctx context.Context, old graphCopy) (graphCopy, error) {
	asked := time.Now()
	snapshot, err := e.snapshotSince(ctx, old.version)
	if err != nil {
		return graphCopy{}, err
	}
	defer snapshot.Close()
	for after := (storage.Position{Revision: old.version.Revision + 1}); ; {
		entries, err := snapshot.Log(ctx, after, pageRows)
		if err == nil {
			err = e.apply(old.graph, changesOf(entries))
		}
		if err != nil || len(entries) < pageRows {
			return copyOf(old.graph, snapshot, asked), err
		}
		after = entries[pageRows-1].Position
	}
}

func (e *entry) load(ctx context.Context) (graphCopy, error) {
	asked := time.Now()
	snapshot, err := e.cache.store.Read(ctx, storage.Moment{Tenant: e.tenant})
	if err != nil {
		return graphCopy{}, err
	}
	defer snapshot.Close()
	builder := memgraph.NewBuilder()
	for after := (relations.Link{}); ; {
		links, err := snapshot.Links(ctx, after, pageRows)
		if err != nil {
			return graphCopy{}, err
		}
		if !e.cache.resize(e, builder.Add(links)) {
			return graphCopy{}, errNoRoom
		}
		if len(links) < pageRows {
			return copyOf(builder.Finish(), snapshot, asked), nil
		}
		after = links[pageRows-1]
	}
}
