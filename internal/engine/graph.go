// Package engine is the one way in to read and write tenants' graphs. Reads come from a
// cache that proves itself against Postgres each time, waiting writes share a commit,
// and the database's connections are shared out fairly.
package engine

import (
	"context"
	"log/slog"
	"runtime"
	"sync"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/graphstore"
)

// Options sizes a [Graph].
type Options struct {
	// Readers and Writers are how many connections requests may use for each. The version query takes one more.
	Readers, Writers int
	// Loaders is how many tenants load into the cache at once, 1 at least. The others are answered from Postgres meanwhile.
	Loaders int
	// CacheBytes bounds the cache. At 0 there is none.
	CacheBytes int
	// Committed, if set, is called after each commit that may have changed a tenant. It must not block.
	Committed func(tenant string)
	// Log may be nil.
	Log *slog.Logger
}

// Graph is every tenant's graph. It is safe for concurrent use.
type Graph struct {
	store   *graphstore.Store
	running sync.WaitGroup
	closing context.Context
	stop    context.CancelFunc

	versions *versions
	cache    *cache
	surveys  surveys
	// readers guards the connections, and heavyReaders the processors. searchers keeps
	// one tenant's long reads to half of the connections, and leaves at least one to brief reads.
	readers, heavyReaders, searchers *guard.Gate
	// longQueries leaves a processor to all other work.
	longQueries *guard.Gate

	writers   chan struct{}
	committed func(tenant string)
	mu        sync.Mutex
	// queues holds the waiting writes of each tenant that has a goroutine committing them.
	queues map[string][]*pendingWrite
}

// New returns a graph, which the caller must Close.
func New(store *graphstore.Store, options Options) *Graph {
	if options.Committed == nil {
		options.Committed = func(string) {}
	}
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	closing, stop := context.WithCancel(context.Background())
	g := &Graph{
		store:        store,
		closing:      closing,
		stop:         stop,
		readers:      guard.NewGate(options.Readers),
		heavyReaders: guard.NewGate(max(runtime.GOMAXPROCS(0)-1, 1)),
		searchers:    guard.NewGateWithSpare(max(min((options.Readers+1)/2+1, options.Readers-1), 1)),
		longQueries:  guard.NewGate(max(runtime.GOMAXPROCS(0)-1, 1)),
		writers:      make(chan struct{}, options.Writers),
		committed:    options.Committed,
		queues:       map[string][]*pendingWrite{},
	}
	g.versions = newVersions(store)
	g.cache = &cache{
		store:          store,
		capacity:       options.CacheBytes,
		log:            options.Log,
		warnings:       guard.NewThrottle(options.Log),
		loading:        make(chan struct{}, max(options.Loaders, 1)),
		loadingRecords: make(chan struct{}, max(options.Loaders-1, 1)),
		indexing:       make(chan struct{}, 1),
		closing:        closing,
		running:        &g.running,
		entries:        map[string]*entry{},
	}
	g.running.Go(func() { g.versions.run(closing) })
	g.running.Go(g.cache.trimUntilClosed)
	g.running.Go(g.cache.relieveUntilClosed)
	return g
}

// Close ends the work that no caller waits for any more. No call may be running or follow.
func (g *Graph) Close() {
	g.stop()
	g.running.Wait()
}
