package graph

import (
	"context"

	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// lightRows is how many relations a read may take from memory without waiting its turn.
// Larger reads, unchecked, would leave no processor for refusing the excess.
const lightRows = 1000

// cachedView is a [View] of a copy in memory. It asks Postgres only for what a copy does not have.
type cachedView struct {
	graph   *Graph
	tenant  string
	version repository.Version
	memory  *memgraph.View

	// light is what is left of lightRows, if the read may yet have to wait its turn.
	light int
	// leave is set once it has.
	leave    func()
	gated    bool
	snapshot *repository.Snapshot
}

func (v *cachedView) close() {
	v.memory.Close()
	if v.leave != nil {
		v.leave()
	}
	if v.snapshot != nil {
		v.snapshot.Close()
	}
}

func (v *cachedView) Version() repository.Version { return v.version }

func (v *cachedView) InMemory() bool { return true }

func (v *cachedView) Neighbors(ctx context.Context, buf []relations.Neighbor, spans []relations.Span, limit int) (_ []relations.Neighbor, err error) {
	if v.gated && v.leave == nil {
		start := len(buf)
		buf = v.memory.Neighbors(buf, spans, min(limit, v.light+1))
		if v.light -= len(buf) - start; v.light >= 0 {
			return buf, nil
		}
		buf = buf[:start]
		if v.leave, err = v.graph.heavyReaders.enter(ctx, v.tenant); err != nil {
			return buf, err
		}
	}
	return v.memory.Neighbors(buf, spans, limit), nil
}

func (v *cachedView) Forms(_ context.Context, entity relations.Entity) ([]relations.Form, error) {
	return v.memory.Forms(entity), nil
}

func (v *cachedView) Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error) {
	if err := v.openSnapshot(ctx); err != nil {
		return nil, err
	}
	return v.snapshot.Links(ctx, after, limit)
}

func (v *cachedView) Log(ctx context.Context, after repository.Position, limit int) ([]repository.Entry, error) {
	if err := v.openSnapshot(ctx); err != nil {
		return nil, err
	}
	return v.snapshot.Log(ctx, after, limit)
}

func (v *cachedView) openSnapshot(ctx context.Context) (err error) {
	if v.snapshot == nil {
		v.snapshot, err = v.graph.repository.Read(ctx, repository.Moment{Tenant: v.tenant, Revision: &v.version.Revision, Since: v.version})
	}
	return err
}

// storedView is a [View] that Postgres answers.
type storedView struct{ *repository.Snapshot }

func (storedView) InMemory() bool { return false }
