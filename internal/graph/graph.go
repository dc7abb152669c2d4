// Package graph is the one way in to read and write tenants' graphs. It shares the
// database's connections out fairly, and lets waiting writes share a commit.
package graph

import (
	"sync"

	"github.com/armp/armp/repository"
)

// Options sizes a [Graph].
type Options struct {
	// Readers and Writers are how many connections requests may use for each.
	Readers, Writers int
	// Committed, if set, is called after each commit that may have changed a tenant. It must not block.
	Committed func(tenant string)
}

// Graph is every tenant's graph. It is safe for concurrent use.
type Graph struct {
	repository *repository.Repository
	readers    *gate
	writers    chan struct{}
	committed  func(tenant string)

	mu sync.Mutex
	// queues holds the waiting writes of each tenant that has a goroutine committing them.
	queues  map[string][]*pendingWrite
	running sync.WaitGroup
}

// New returns a graph, which the caller must Close.
func New(repo *repository.Repository, options Options) *Graph {
	g := &Graph{
		repository: repo,
		readers:    newGate(options.Readers),
		writers:    make(chan struct{}, options.Writers),
		committed:  options.Committed,
		queues:     map[string][]*pendingWrite{},
	}
	if g.committed == nil {
		g.committed = func(string) {}
	}
	return g
}

// Close waits for the commits under way. No call may be running or follow.
func (g *Graph) Close() { g.running.Wait() }
