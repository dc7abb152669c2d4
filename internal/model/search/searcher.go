package search

import (
	"context"
	"errors"
	"slices"
	"unique"
	"unsafe"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// maxFollowed is the most relations that one walk may follow.
	maxFollowed = 4_000_000
	// bytesPerClaim is how much memory a search uses before it asks for any, and then asks for at a time.
	bytesPerClaim = 256 << 10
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

// meter keeps one search's memory within the searcher's budget.
type meter struct {
	searcher *Searcher
	claim    *guard.Claim
	// ownNames is set if the entities' names are not the cache's.
	ownNames bool
	used     int
}

func (s *Searcher) newMeter(tenant string, ownNames bool) *meter {
	return &meter{searcher: s, claim: s.memory.Claim(tenant), ownNames: ownNames}
}

func (m *meter) add(entity relations.Entity, bytes int) error {
	m.used += bytes
	if m.ownNames {
		m.used += model.EntitySize(entity) + 16
	}
	if m.used <= m.claim.Bytes()+bytesPerClaim {
		return nil
	}
	more := m.used - m.claim.Bytes()
	if size := m.searcher.memory.Size(); m.used > size {
		return relations.Errorf(relations.ErrTooLarge, "the search would take over the %d MiB that this replica gives searches; narrow it with via or depth", size>>20)
	}
	if !m.searcher.memory.Grow(m.claim, more) {
		return errNoMemory
	}
	return nil
}

// reachable returns all that the request's traversal leads to.
func (s *Searcher) reachable(ctx context.Context, view model.View, request Request) (entitySet, error) {
	return s.reach(ctx, view, request, nil)
}

// reach is reachable, but first offers a fresh walk, unsorted, to use. If that has dealt with it, no set is made.
func (s *Searcher) reach(ctx context.Context, view model.View, request Request, use func([]member, *meter) (used bool, _ error)) (entitySet, error) {
	t := request.Selection.traversal
	key := setKey{tenant: request.Tenant, shape: t.shape, start: t.start, depth: t.depth}
	if kept := s.recall(key, func(version model.Version) bool { return version == view.Version() }); kept != nil {
		return kept.set, nil
	}
	m := s.newMeter(request.Tenant, view.Cached() == model.Nothing)
	found, err := t.follow(ctx, view, m)
	used := false
	if err == nil && use != nil {
		used, err = use(found, m)
	}
	m.claim.Release()
	if err != nil || used {
		return nil, err
	}
	set := sorted(found)
	// From memory, a short walk is as quick to make again.
	if len(set) > min(request.Limit, request.Selection.chunk) && (m.ownNames || m.used > bytesPerClaim) {
		s.keep(key, view.Version(), set, m.ownNames)
	}
	return set, nil
}

// follow returns where the traversal leads, nearest first.
func (t *traversal) follow(ctx context.Context, reader model.Reader, m *meter) ([]member, error) {
	r, err := t.route(reader.Vocabulary())
	if err != nil {
		return nil, err
	}
	found, err := r.walk(ctx, paging(reader, rowsPerQuery), &walkLimits{relations: maxFollowed, memory: m.add}, t.start)
	if errors.Is(err, errTooFar) {
		return nil, relations.Errorf(relations.ErrTooLarge, "the search would follow over %d relations; narrow it with via or depth", maxFollowed)
	}
	return found, err
}

// Subtree lends the entity that a request's query is in or under, and all that the query's relations lead to from there, sorted.
func (s *Searcher) Subtree(ctx context.Context, view model.View, request Request, use func([]relations.Entity) error) error {
	m := s.newMeter(request.Tenant, view.Cached() == model.Nothing)
	defer m.claim.Release()
	root := request.Selection.traversal.start
	found, err := request.Selection.traversal.follow(ctx, view, m)
	if err != nil {
		return err
	}
	below := sorted(found)
	at, _ := below.find(root)
	return use(slices.Insert(below.entities(), at, root))
}

// recall returns the most recently used set whose version will do, or nil.
func (s *Searcher) recall(key setKey, willDo func(model.Version) bool) *keptSet {
	return guard.Recall(s.memory, key.tenant, func(kept *keptSet) bool { return kept.setKey == key && willDo(kept.version) })
}

// keep stores a set for its next page, if there is room for it.
func (s *Searcher) keep(key setKey, version model.Version, set entitySet, ownNames bool) {
	bytes := int(unsafe.Sizeof(keptSet{})) + cap(set)*int(unsafe.Sizeof(member{}))
	for i := 0; ownNames && i < len(set); i++ {
		bytes += model.EntitySize(set[i].Entity) + 16
	}
	if claim := s.memory.Claim(key.tenant); s.memory.Grow(claim, bytes) {
		s.memory.Keep(claim, &keptSet{key, version, set})
	}
}
