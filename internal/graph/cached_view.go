package graph

import (
	"context"
	"errors"
	"math"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// lightRows is how many relations a read may take from memory without waiting its turn.
// Larger reads, unchecked, would leave no processor for refusing the excess.
const lightRows = 1000

var errHeavy = errors.New("the read must wait its turn")

// cachedView is a [View] of a copy in memory. It asks Postgres only for what a copy does not have.
type cachedView struct {
	graph      *Graph
	tenant     string
	version    storage.Version
	vocabulary vocab.Vocabulary
	memory     *memgraph.View

	// allowance is how many more relations it takes to make the read a heavy one.
	allowance int

	connections *guard.Gate
	snapshot    *storage.Snapshot
	leave       func()
}

// shows reports whether the view is the graph at a moment, as far as that is known without the log.
func (v *cachedView) shows(at storage.Moment) bool {
	if at.Since != (storage.Version{}) && at.Since != v.version {
		return false
	}
	if at.Revision == nil {
		return at.Time.IsZero()
	}
	return *at.Revision == v.version.Revision
}

// run starts a heavy read again when its turn comes, so that it holds no buffers while it waits.
func (v *cachedView) run(ctx context.Context, read func(View) error) error {
	if err := read(v); !errors.Is(err, errHeavy) {
		return err
	}
	leave, err := v.graph.heavyReaders.Enter(ctx, v.tenant)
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
		v.leave()
	}
}

func (v *cachedView) Version() storage.Version { return v.version }

func (v *cachedView) InMemory() bool { return true }

func (v *cachedView) Neighbors(_ context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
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

func (v *cachedView) Vocabulary() vocab.Vocabulary { return v.vocabulary }

func (v *cachedView) Stored(ctx context.Context) (*storage.Snapshot, error) {
	if v.snapshot != nil {
		return v.snapshot, nil
	}
	leave, err := v.connections.Enter(ctx, v.tenant)
	if err != nil {
		return nil, err
	}
	v.snapshot, err = v.graph.store.Read(ctx, storage.Moment{Tenant: v.tenant, Revision: &v.version.Revision, Since: v.version})
	if v.leave = leave; err != nil {
		leave()
	}
	return v.snapshot, err
}

// storedView is a [View] that Postgres answers.
type storedView struct {
	*storage.Snapshot
	vocabulary vocab.Vocabulary
}

func (storedView) InMemory() bool { return false }

func (v storedView) Vocabulary() vocab.Vocabulary { return v.vocabulary }

func (v storedView) Stored(context.Context) (*storage.Snapshot, error) { return v.Snapshot, nil }
