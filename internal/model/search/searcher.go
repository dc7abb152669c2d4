package search

import (
	"context"
	"slices"
	"unique"
	"unsafe"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/relations"
)

const (
	// bytesPerClaim is how much memory a search uses before it asks for any, and then asks for at a time.
	bytesPerClaim = 256 << 10
	// maxShortWalk is the most entities that are not worth keeping, if their links are in memory.
	maxShortWalk = 4000
)

var errNoMemory = relations.Errorf(relations.ErrOverloaded, "other searches have all the memory that this replica gives them; try again shortly")

// Searcher searches any tenant, within one budget of memory. It is safe for concurrent use.
type Searcher struct {
	memory *guard.Workspace
}

// NewSearcher returns a searcher whose searches hold their entities in a workspace.
func NewSearcher(memory *guard.Workspace) *Searcher { return &Searcher{memory: memory} }

// keptSet is what a search found at one version, which never changes.
type keptSet struct {
	setKey
	version model.Version
	set     entitySet
}

// setKey names either a traversal or a [Listing].
type setKey struct {
	tenant, shape string
	start         relations.Entity
	depth         int

	query     unique.Handle[string]
	assetType string
}

// newMeter returns the meter of one search, which paces its view and keeps it within the searcher's memory. The caller must release the claim.
func (s *Searcher) newMeter(ctx context.Context, view model.View, tenant string) (*budget.Meter, *guard.Claim) {
	claim := s.memory.Claim(tenant)
	grow := func(total int) error {
		switch size := s.memory.Size(); {
		case total <= claim.Bytes()+bytesPerClaim:
			return nil
		case total > size:
			return relations.Errorf(relations.ErrTooLarge, "the search would take over the %d MiB that this replica gives searches; narrow it with via or depth", size>>20)
		case !s.memory.Grow(claim, total-claim.Bytes()):
			return errNoMemory
		}
		return nil
	}
	return budget.New(grow, func() error { return pace(ctx, view) }), claim
}

// reachable returns all that the request's traversal leads to.
func (s *Searcher) reachable(ctx context.Context, view model.View, request Request) (entitySet, error) {
	return s.reach(ctx, view, request, nil)
}

// shortcut may deal with a fresh walk in the graph that it was made in, and then reports true.
type shortcut func(graph.Graph, arrivals, *budget.Meter) (taken bool, _ error)

// reach is reachable, but with a shortcut, which may be nil. If that is taken, no set is made.
func (s *Searcher) reach(ctx context.Context, view model.View, request Request, try shortcut) (entitySet, error) {
	t := request.Selection.traversal
	key := setKey{tenant: request.Tenant, shape: t.shape, start: t.start, depth: t.depth}
	if kept := s.recall(key, func(version model.Version) bool { return version == view.Version() }); kept != nil {
		return kept.set, nil
	}
	set, err := s.walk(ctx, view, request, try)
	// From memory, a short walk is as quick to make again.
	ownNames := view.Cached() == model.Nothing
	if len(set) > min(request.Limit, request.Selection.chunk) && (ownNames || len(set) > maxShortWalk) {
		s.keep(key, view.Version(), set, ownNames)
	}
	return set, err
}

// walk is reach, without what is kept.
func (s *Searcher) walk(ctx context.Context, view model.View, request Request, try shortcut) (entitySet, error) {
	meter, claim := s.newMeter(ctx, view, request.Tenant)
	defer claim.Release()
	t := request.Selection.traversal
	if try == nil {
		return t.set(ctx, view, meter)
	}
	whole := graph.Open(view, meter)
	found, err := t.arrive(ctx, view.Vocabulary(), whole, meter)
	if err != nil {
		return nil, err
	}
	if taken, err := try(whole, found, meter); taken || err != nil {
		return nil, err
	}
	return found.set(meter)
}

// Subtree lends the entity that a request's query is in or under, and all that the query's relations lead to from there, sorted.
func (s *Searcher) Subtree(ctx context.Context, view model.View, request Request, use func([]relations.Entity) error) error {
	meter, claim := s.newMeter(ctx, view, request.Tenant)
	defer claim.Release()
	t := request.Selection.traversal
	below, err := t.set(ctx, view, meter)
	if err != nil {
		return err
	}
	at, _ := below.find(t.start)
	return use(slices.Insert(below.entities(), at, t.start))
}

// recall returns the most recently used set whose version will do, or nil.
func (s *Searcher) recall(key setKey, willDo func(model.Version) bool) *keptSet {
	return guard.Recall(s.memory, key.tenant, func(kept *keptSet) bool { return kept.setKey == key && willDo(kept.version) })
}

// keep stores a set for its next page, if there is room for it.
func (s *Searcher) keep(key setKey, version model.Version, set entitySet, ownNames bool) {
	bytes := int(unsafe.Sizeof(keptSet{})) + cap(set)*int(unsafe.Sizeof(member{}))
	for i := 0; ownNames && i < len(set); i++ {
		bytes += nameBytes(set[i].Entity)
	}
	if claim := s.memory.Claim(key.tenant); s.memory.Grow(claim, bytes) {
		s.memory.Keep(claim, &keptSet{key, version, set})
	}
}
