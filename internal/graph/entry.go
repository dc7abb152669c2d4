package graph

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/armp/armp/internal/memgraph"
	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

const (
	// maxLag is the most log entries that a read waits for. Past it, the read goes to Postgres.
	maxLag = 5_000
	// maxGap tells the jump of a restore from any real run of writes. What a copy learnt while
	// a restore was half done is then thrown away too.
	maxGap = 100_000_000
)

// entry is a tenant's place in the cache.
type entry struct {
	cache  *cache
	tenant string
	// These two are guarded by cache.mu.
	lastRead time.Time
	bytes    int

	// turn is held by the one read that is catching the copy up.
	turn chan struct{}

	mu   sync.RWMutex
	copy graphCopy
	// refreshing is set while a goroutine has taken the copy away, to load it or to catch it up.
	refreshing bool
	retryAt    time.Time
	noRoomWait time.Duration
}

// graphCopy is a tenant's graph in memory. The zero value is none.
type graphCopy struct {
	graph      *memgraph.Graph
	vocabulary vocab.Vocabulary
	version    storage.Version
	// asked is the start of the query that found version to be the latest.
	asked time.Time
}

func copyOf(graph *memgraph.Graph, snapshot *storage.Snapshot, asked time.Time) graphCopy {
	return graphCopy{graph, vocab.New(snapshot.RelationTypes()), snapshot.Version(), asked}
}

// open opens a view if the copy is proven to be no older than a read: it is at the
// version that the read was told, or Postgres was asked about it after the read arrived.
func (e *entry) open(view *cachedView, latest storage.Version, arrived time.Time) (opened, present bool) {
	e.mu.RLock()
	defer e.mu.RUnlock()
	if e.copy.graph == nil {
		return false, false
	}
	if e.copy.version != latest && !e.copy.asked.After(arrived) {
		return false, true
	}
	view.version, view.vocabulary, view.memory = e.copy.version, e.copy.vocabulary, e.copy.graph.Open()
	return true, true
}

var errFarBehind = errors.New("the copy is far behind")

// catchUp brings the copy up to date if that is quick, and otherwise has it refreshed.
// The caller holds the turn.
func (e *entry) catchUp(ctx context.Context) error {
	e.mu.RLock()
	old := e.copy
	e.mu.RUnlock()
	if old.graph == nil {
		return nil
	}

	next, changes, err := e.readChanges(ctx, old)
	if errors.Is(err, relations.ErrUnavailable) {
		return err
	}
	if err == nil {
		if err = e.advance(next, changes); err == nil {
			return nil
		}
	}
	if !errors.Is(err, errFarBehind) {
		old = graphCopy{}
	}
	e.refresh(old, true)
	return nil
}

func (e *entry) readChanges(ctx context.Context, old graphCopy) (graphCopy, []memgraph.Change, error) {
	asked := time.Now()
	snapshot, err := e.snapshotSince(ctx, old.version)
	if err != nil {
		return graphCopy{}, nil, err
	}
	defer snapshot.Close()
	entries, err := snapshot.Log(ctx, storage.Position{Revision: old.version.Revision + 1}, maxLag+1)
	if len(entries) > maxLag {
		err = errFarBehind
	}
	return copyOf(old.graph, snapshot, asked), changesOf(entries), err
}

// snapshotSince fails with [relations.ErrRevisionGone] if the log does not lead from since to the present.
func (e *entry) snapshotSince(ctx context.Context, since storage.Version) (*storage.Snapshot, error) {
	snapshot, err := e.cache.store.Read(ctx, storage.Moment{Tenant: e.tenant, Since: since})
	if err == nil && snapshot.Version().Revision-since.Revision > maxGap {
		snapshot.Close()
		return nil, relations.ErrRevisionGone
	}
	return snapshot, err
}

var errNoRoom = errors.New("the tenant does not fit")

// advance applies changes, in one step with the version that they lead to.
func (e *entry) advance(next graphCopy, changes []memgraph.Change) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.copy = graphCopy{} // Until the changes are known to have gone in whole.
	if err := e.apply(next.graph, changes); err != nil {
		return err
	}
	e.copy = next
	return nil
}

func (e *entry) apply(graph *memgraph.Graph, changes []memgraph.Change) error {
	if err := graph.Apply(changes); err != nil {
		return err
	}
	if _, bytes := graph.Size(); !e.cache.resize(e, bytes) {
		return errNoRoom
	}
	return nil
}

func changesOf(entries []storage.Entry) []memgraph.Change {
	changes := make([]memgraph.Change, 0, len(entries))
	for _, entry := range entries {
		if !entry.Renamed {
			changes = append(changes, memgraph.Change{Link: entry.Link, Removed: entry.Removed})
		}
	}
	return changes
}
