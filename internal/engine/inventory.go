package engine

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
)

const (
	// maxSurveys is how many tenants' surveys are kept. Each has at most half a megabyte of names.
	maxSurveys = 32
	// tooLargeFor is how long a tenant that was too large to survey is taken to stay so.
	tooLargeFor = 10 * time.Minute
)

// Inventory implements [inventory.Keeper].
func (v *view) Inventory(ctx context.Context) (inventory.Inventory, error) {
	if v.Cached() == model.Everything {
		return v.memory.Inventory(ctx)
	}
	now := time.Now()
	if survey := v.graph.surveys.find(v.tenant, v.version, now); survey != nil {
		return survey, nil
	}
	survey, err := inventory.Take(ctx, v)
	if err != nil {
		return nil, err
	}
	v.graph.surveys.keep(keptSurvey{v.tenant, v.version, survey, now})
	return survey, nil
}

// surveys has the last survey of some tenants whose records are not in memory. It is safe for concurrent use.
type surveys struct {
	mu sync.Mutex
	// kept is oldest first.
	kept []keptSurvey
}

type keptSurvey struct {
	tenant  string
	version model.Version
	survey  *inventory.Survey
	taken   time.Time
}

// find returns nil if a version needs a survey of its own.
func (s *surveys) find(tenant string, version model.Version, now time.Time) *inventory.Survey {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.kept, func(k keptSurvey) bool { return k.tenant == tenant })
	switch {
	case i < 0:
		return nil
	case s.kept[i].version == version:
		return s.kept[i].survey
	case !s.kept[i].survey.Complete() && now.Sub(s.kept[i].taken) < tooLargeFor:
		return new(inventory.Survey) // This one knows nothing, and so lacks nothing.
	}
	return nil
}

func (s *surveys) keep(fresh keptSurvey) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kept = append(slices.DeleteFunc(s.kept, func(k keptSurvey) bool { return k.tenant == fresh.tenant }), fresh)
	s.kept = slices.Delete(s.kept, 0, max(len(s.kept)-maxSurveys, 0))
}
