package engine

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/store/graphstore"
)

// searchSlice is how long a search goes on while others wait for its place.
const searchSlice = 50 * time.Millisecond

var errHeavy = errors.New("the read must wait its turn")

// reading is one read in progress, with all that its views share.
type reading struct {
	graph  *Graph
	tenant string
	// patient is set if the read would rather wait for the cache than do without it.
	patient bool

	// entry may be nil. If latest is not, it is proven current, and feed may have its past as far back as head.Oldest.
	entry  *entry
	feed   *memory.Feed
	latest *memory.Tenant
	// head is where the tenant stood once the read had arrived. latest may be later still.
	head model.Head

	// allowance is how many more relations from memory make the read a heavy one.
	allowance int
	// maxUndo is how many changes it may undo to see the past in memory.
	maxUndo int
	// enterSearch is set for a search, and leaveSearch while it has its place.
	enterSearch func(context.Context, string) (func(), error)
	leaveSearch func()
	// searchEnd is zero for a search that only its context ends.
	sliceEnd, searchEnd time.Time

	// The snapshots share one connection, which is taken only when a view needs it.
	connections     *guard.Gate
	snapshots       []*graphstore.Snapshot
	leaveConnection func()
	// missed is set once the read has needed rows from Postgres.
	missed bool
}

func (r *reading) run(ctx context.Context, at model.Moment, read func(model.View) error) (err error) {
	defer r.close()
	if err := r.openCached(ctx); err != nil {
		return err
	}
	if r.enterSearch != nil {
		if r.leaveSearch, err = r.enterSearch(ctx, r.tenant); err != nil {
			return err
		}
		r.sliceEnd, r.searchEnd = time.Now().Add(searchSlice), time.Now().Add(maxSearchTime)
	}
	v, err := r.open(ctx, at)
	if err != nil {
		return err
	}
	defer r.count()
	if err := read(v); !errors.Is(err, errHeavy) {
		return err
	}

	// A heavy read starts again when its turn comes, so that it holds no buffers while it waits.
	r.disconnect()
	leave, err := r.graph.heavyReaders.Enter(ctx, r.tenant)
	if err != nil {
		return err
	}
	defer leave()
	r.allowance, r.maxUndo = math.MaxInt, longUndo
	return read(v)
}

func (r *reading) count() {
	if r.missed {
		r.graph.cache.misses.Add(1)
	} else {
		r.graph.cache.hits.Add(1)
	}
}

// open leaves every refusal of a moment to Postgres, which knows why there is no such state.
func (r *reading) open(ctx context.Context, at model.Moment) (*view, error) {
	if state := r.cachedAt(at); state != nil {
		return &view{reading: r, version: state.Version(), vocabulary: state.Vocabulary(), memory: state}, nil
	}
	snapshot, err := r.openSnapshot(ctx, at)
	if err != nil {
		return nil, err
	}
	return &view{reading: r, version: snapshot.Version(), vocabulary: snapshot.Vocabulary()}, nil
}

// cachedAt returns a moment's state from memory, or nil.
func (r *reading) cachedAt(at model.Moment) *memory.Tenant {
	state := r.latest
	if state == nil || at.Revision == nil && !at.Time.IsZero() {
		return nil
	}
	if at.Revision != nil && *at.Revision != state.Version().Revision {
		switch revision := *at.Revision; {
		case revision < r.head.Oldest || revision > state.Version().Revision:
			return nil
		case revision == 0:
			state = memory.Empty()
		default:
			state = r.feed.At(revision, r.maxUndo)
			r.graph.cache.account(r.entry, r.feed)
		}
	}
	if state == nil || at.Since != (model.Version{}) && at.Since != state.Version() {
		return nil
	}
	return state
}

func (r *reading) openSnapshot(ctx context.Context, at model.Moment) (snapshot *graphstore.Snapshot, err error) {
	if len(r.snapshots) > 0 {
		snapshot, err = r.snapshots[0].Beside(ctx, at)
	} else {
		snapshot, err = r.connect(ctx, at)
	}
	if err == nil {
		r.snapshots = append(r.snapshots, snapshot)
	}
	return snapshot, err
}

func (r *reading) connect(ctx context.Context, at model.Moment) (snapshot *graphstore.Snapshot, err error) {
	if r.leaveConnection, err = r.connections.Enter(ctx, r.tenant); err != nil {
		return nil, err
	}
	r.missed = true
	defer func() {
		if snapshot == nil { // After a panic too.
			r.leaveConnection()
		}
	}()
	return r.graph.store.Read(ctx, at)
}

// snapshotAt returns a version in Postgres.
func (r *reading) snapshotAt(ctx context.Context, version model.Version) (*graphstore.Snapshot, error) {
	for _, snapshot := range r.snapshots {
		if snapshot.Version() == version {
			return snapshot, nil
		}
	}
	return r.openSnapshot(ctx, model.MomentAt(r.tenant, version))
}

// pace comes before each step of a read. It ends one whose time is up, and has a search give way to those that wait.
// A version never changes, so the search can let its connection go and find the same on another.
func (r *reading) pace(ctx context.Context) (err error) {
	if r.leaveSearch == nil {
		return nil
	}
	now, searchers := time.Now(), r.graph.searchers
	switch {
	case ctx.Err() != nil:
		return errSearchTimeUp
	case now.Before(r.sliceEnd):
		return nil
	case !r.searchEnd.IsZero() && now.After(r.searchEnd):
		return errSearchTooLong
	case searchers.Contended():
		r.close()
		if r.leaveSearch, err = searchers.Await(ctx, r.tenant); err != nil {
			return err
		}
		if !r.searchEnd.IsZero() {
			r.searchEnd = r.searchEnd.Add(time.Since(now))
		}
	}
	r.sliceEnd = time.Now().Add(searchSlice)
	return nil
}

func (r *reading) disconnect() {
	if len(r.snapshots) > 0 {
		r.snapshots[0].Close()
		r.leaveConnection()
		r.snapshots = nil
	}
}

func (r *reading) close() {
	r.disconnect()
	if r.leaveSearch != nil {
		r.leaveSearch()
		r.leaveSearch = nil
	}
}
