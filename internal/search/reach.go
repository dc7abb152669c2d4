package search

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/storage"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

const (
	// maxFollowed is the most relations that one walk may follow.
	maxFollowed = 4_000_000
	// A walk that takes several pages is kept for the next, up to maxKept entities in all.
	maxKept = 2_000_000
	keptFor = 30 * time.Second
)

// Searcher searches any tenant. The zero value is ready, and safe for concurrent use.
type Searcher struct {
	mu sync.Mutex
	// kept is in the order of last use. What a walk finds at one version never changes.
	kept []*keptWalk
}

type walkKey struct {
	tenant, course string
	start          relations.Entity
	depth          int
	version        storage.Version
}

type keptWalk struct {
	walkKey
	reach  reach
	expiry *time.Timer
}

// reach is all that a trip leads to, by entity.
type reach []place

func (r reach) find(entity relations.Entity) (int, bool) {
	return slices.BinarySearchFunc(r, entity, place.Compare)
}

func (r reach) has(entity relations.Entity) bool {
	_, found := r.find(entity)
	return found
}

// after returns the part that sorts after an entity.
func (r reach) after(entity relations.Entity) reach {
	i, found := r.find(entity)
	if found {
		i++
	}
	return r[i:]
}

func (s *Searcher) reach(ctx context.Context, at *state, request Request) (reach, error) {
	t := request.Selection.trip
	key := walkKey{request.Tenant, t.course, t.start, t.depth, at.version}
	if kept, ok := s.recall(key); ok {
		return kept, nil
	}
	found, err := t.follow(ctx, at.vocabulary, at.expand)
	if len(found) > min(request.Limit, request.Selection.chunk) {
		s.keep(key, found)
	}
	return found, err
}

func (t *trip) follow(ctx context.Context, vocabulary vocab.Vocabulary, expand expander) (reach, error) {
	r, err := t.route(vocabulary)
	if err != nil {
		return nil, err
	}
	found, err := r.walk(ctx, expand, new(maxFollowed), t.start)
	if errors.Is(err, errTooFar) {
		return nil, relations.Errorf(relations.ErrTooLarge, "the search would follow over %d relations; narrow it with via or depth", maxFollowed)
	}
	slices.SortFunc(found, func(a, b place) int { return a.Compare(b.Entity) })
	return found, err
}

func (s *Searcher) recall(key walkKey) (reach, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.kept, func(w *keptWalk) bool { return w.walkKey == key })
	if i < 0 {
		return nil, false
	}
	w := s.kept[i]
	w.expiry.Reset(keptFor)
	s.kept = append(slices.Delete(s.kept, i, i+1), w)
	return w.reach, true
}

func (s *Searcher) keep(key walkKey, found reach) {
	const maxWalks = 64
	s.mu.Lock()
	defer s.mu.Unlock()
	w := &keptWalk{walkKey: key, reach: found}
	w.expiry = time.AfterFunc(keptFor, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.kept = slices.DeleteFunc(s.kept, func(other *keptWalk) bool { return other == w })
	})
	size := len(found)
	for _, other := range s.kept {
		size += len(other.reach)
	}
	for len(s.kept) > 0 && (size > max(len(found), maxKept) || len(s.kept) >= maxWalks) {
		s.kept[0].expiry.Stop()
		size, s.kept = size-len(s.kept[0].reach), slices.Delete(s.kept, 0, 1)
	}
	s.kept = append(s.kept, w)
}
