package graph

import (
	"context"
	"errors"
	"math"

	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/relations"
	"github.com/armp/armp/repository"
)

// lightRows is how many relations a read may take from memory without waiting its turn.
// Larger reads, unchecked, would leave no processor for refusing the excess.
const lightRows = 1000

var errHeavy = errors.New("the read must wait its turn")

// cachedView is a [View] of a copy in memory. It asks Postgres only for what a copy does not have.
type cachedView struct {
	graph   *Graph
	tenant  string
	version repository.Version
	memory  *memgraph.View

	// allowance is how many more relations it takes to make the read a heavy one.
	allowance int
	snapshot  *repository.Snapshot
}

// run starts a heavy read again when its turn comes, so that it holds no buffers while it waits.
func (v *cachedView) run(ctx context.Context, read func(View) error) error {
	if err := read(v); !errors.Is(err, errHeavy) {
		return err
	}
	leave, err := v.graph.heavyReaders.enter(ctx, v.tenant)
	if err != nil {
		return err
	}
	defer leave()
	v.allowance = math.MaxInt
	return read(v)
}

func (v *cachedView) close() {
	v.memory.Close()
	if v.snapshot != nil {
		v.snapshot.Close()
	}
}

func (v *cachedView) Version() repository.Version { return v.version }

func (v *cachedView) InMemory() bool { return true }

func (v *cachedView) Neighbors(_ context.Context, buf []relations.Neighbor, spans []relations.Span, limit int) ([]relations.Neighbor, error) {
	start := len(buf)
	buf = v.memory.Neighbors(buf, spans, min(limit, v.allowance))
	if v.allowance -= len(buf) - start; v.allowance == 0 {
		return buf, errHeavy
	}
	return buf, nil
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
