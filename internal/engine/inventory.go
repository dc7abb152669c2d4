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
	// maxSurveys is how many tenants' surveys are kept. Each has at most 768 KiB of names.
	maxSurveys = 32
	// tooLargeFor is how long the sample of a tenant that was too large to survey stands for its other versions.
	tooLargeFor = time.Minute
)

// Inventory implements [inventory.Keeper].
func (v *view) Inventory(ctx context.Context) (inventory.Inventory, error) {
	if v.Cached() == model.Everything {
		return v.memory.Inventory(ctx)
	}
	survey, err := v.survey(ctx)
	if err != nil || survey.Complete() || v.latest == nil {
		return survey, err
	}
	present, err := v.latest.Inventory(ctx)
	return widenedSample{survey, present}, err
}

// survey returns one of the view's version, or a recent sample of a large tenant.
func (v *view) survey(ctx context.Context) (*inventory.Survey, error) {
	now := time.Now()
	if kept, found := v.graph.surveys.find(v.tenant, v.version, now); found {
		if kept.version == v.version {
			return kept.survey, nil
		}
		// Its names must not be shown if the tenant has been erased since.
		if _, err := v.open(ctx, model.MomentAt(v.tenant, kept.version)); err == nil {
			return kept.survey.AsSample(), nil
		}
	}
	survey, err := inventory.Take(ctx, v)
	if err == nil {
		v.graph.surveys.keep(keptSurvey{v.tenant, v.version, survey, now})
	}
	return survey, err
}

// widenedSample adds to a sample what memory has of the tenant's present. A name that is in use there is no slip.
type widenedSample struct {
	*inventory.Survey
	present inventory.Inventory
}

func (w widenedSample) Has(kind inventory.Kind, name string) bool {
	return w.Survey.Has(kind, name) || !w.Lacks(kind, name) && w.present.Has(kind, name)
}

func (w widenedSample) Names(kind inventory.Kind) []string {
	names := slices.Concat(w.Survey.Names(kind), w.present.Names(kind))
	names = slices.DeleteFunc(names, func(name string) bool { return w.Lacks(kind, name) })
	slices.Sort(names)
	names = slices.Compact(names)
	return names[:min(len(names), inventory.MaxNames)]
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

// find reports false if a version needs a survey of its own.
func (s *surveys) find(tenant string, version model.Version, now time.Time) (keptSurvey, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, kept := range s.kept {
		if kept.tenant == tenant {
			return kept, kept.version == version || !kept.survey.Complete() && now.Sub(kept.taken) < tooLargeFor
		}
	}
	return keptSurvey{}, false
}

func (s *surveys) keep(fresh keptSurvey) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kept = append(slices.DeleteFunc(s.kept, func(k keptSurvey) bool { return k.tenant == fresh.tenant }), fresh)
	s.kept = slices.Delete(s.kept, 0, max(len(s.kept)-maxSurveys, 0))
}
