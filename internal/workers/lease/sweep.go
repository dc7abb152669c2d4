package lease

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/relations"
)

// A sweep deletes silent clients, and brings leases into line with who is there. Any number of replicas may sweep
// at once, because a change to a lease has no effect if the lease has changed since it was read.

const (
	// sweepWorkers is how many tenants are swept at once.
	sweepWorkers     = 2
	clientsPerDelete = 10_000
	// The tenant's other writes wait for each of a sweep's, so those are kept small.
	leasesPerWrite, relationsPerWrite = 200, 5000
	// sweepCorrelationID is that of the writes that mark and expire leases.
	sweepCorrelationID = "armp lease sweep"
)

// Sweep sweeps every tenant once, and returns when that is done.
func (l *Leases) Sweep(ctx context.Context) error {
	var mu sync.Mutex
	var failures error
	scheduler := guard.NewScheduler(sweepWorkers)
	_, err := l.startSweep(ctx, scheduler, func(err error) {
		mu.Lock()
		defer mu.Unlock()
		failures = errors.Join(failures, err)
	})
	scheduler.Wait()
	return errors.Join(err, failures)
}

// startSweep schedules the tenants that may have something due, and reports whether any tenant has clients or leases.
func (l *Leases) startSweep(ctx context.Context, scheduler *guard.Scheduler, done func(error)) (inUse bool, err error) {
	tenants, lastPulse, err := l.Store.Summarize(ctx)
	if err != nil {
		return false, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tenants = tenants
	maps.DeleteFunc(l.surveys, func(tenant string, _ leasestore.Survey) bool { return !tenants[tenant].HasLeases })
	for tenant, summary := range tenants {
		survey := l.surveys[tenant]
		if !summary.HasSilent && (!summary.HasLeases || survey.ShowsNothingDue(summary.State, lastPulse)) {
			continue
		}
		sweep := &tenantSweep{
			leases: l, tenant: tenant, mayHaveSilent: summary.HasSilent, silenceChecked: time.Now(), earlier: &survey,
			deleteSize: guard.NewStepSize(clientsPerDelete), writeSize: guard.NewStepSize(leasesPerWrite),
		}
		scheduler.AddIfIdle(ctx, guard.Task{Tenant: tenant, Step: sweep.step, Done: done})
	}
	return len(tenants) > 0, nil
}

func (l *Leases) setSurvey(tenant string, survey leasestore.Survey) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.surveys[tenant] = survey
}

// isPutOff reports whether a tenant's sweep has ended only because the tenant is locked. The next one goes on with it.
func isPutOff(err error) bool { return errors.Is(err, tenantstore.ErrLocked) }

// tenantSweep goes through those of one tenant's owners whose leases may be due, a page at a time.
type tenantSweep struct {
	leases                *Leases
	tenant                string
	deleteSize, writeSize *guard.StepSize
	mayHaveSilent         bool
	// silenceChecked is when silent clients were last looked for.
	silenceChecked time.Time

	// earlier is what the sweep before has learned. It is nil once it has been rechecked.
	earlier *leasestore.Survey
	// survey covers the IDs before the current page, and ahead has the ranges from there on.
	survey leasestore.Survey
	ahead  []leasestore.Range
	// What has been written of the current page is gone from page.Due.
	page leasestore.Page
	// pageChanged is set once a write for the current page has had an effect.
	pageChanged bool
	// refusal is the first for a single lease, which the sweep has gone past.
	refusal error
}

func (s *tenantSweep) step(ctx context.Context) (more bool, err error) {
	switch {
	case len(s.page.Due) > 0:
		return s.write(ctx)
	case s.mayHaveSilent:
		deleted, err := s.leases.Store.DeleteSilent(ctx, s.tenant, s.deleteSize.Limit())
		retry := s.deleteSize.Record(deleted.Rows, err)
		s.mayHaveSilent, s.silenceChecked = deleted.More || err != nil, time.Now()
		return retry || err == nil, err
	case s.earlier != nil:
		return s.recheck(ctx)
	default:
		return s.readPage(ctx)
	}
}

func (s *tenantSweep) recheck(ctx context.Context) (more bool, err error) {
	rechecked, err := s.leases.Store.Recheck(ctx, s.tenant, *s.earlier)
	if err != nil {
		return false, err
	}
	s.earlier, s.survey.Version, s.ahead = nil, rechecked.Version, rechecked.Ranges
	return s.skipToStale()
}

// readPage reads from the next range, which is stale, and from as many stale ones as follow it directly.
func (s *tenantSweep) readPage(ctx context.Context) (more bool, err error) {
	last := 0
	for last+1 < len(s.ahead) && s.ahead[last+1].Stale {
		last++
	}
	s.page, err = s.leases.Store.Due(ctx, s.tenant, s.survey.End(), s.ahead[last].Last, s.leases.Timeout)
	if err != nil {
		return false, err
	}
	s.pageChanged = false
	return s.advance()
}

// write changes the first of the page's leases. After a refusal it tries fewer, so that no lease holds up the others.
func (s *tenantSweep) write(ctx context.Context) (more bool, err error) {
	if err := s.leases.Tenants.CheckUnlocked(ctx, s.tenant); err != nil {
		return false, err
	}
	changes, err := s.nextWrite(ctx)
	if err != nil {
		return false, err
	}
	result, err := s.leases.Graph.Write(ctx, s.tenant, graphstore.Write{Verdicts: changes, CorrelationID: sweepCorrelationID})
	retry := s.writeSize.Record(len(changes), err)
	switch {
	case errors.Is(err, relations.ErrErasing):
		return false, nil
	case err != nil && !plan.IsRefusal(err):
		return retry, err
	case retry:
		return true, nil
	}
	s.refusal = cmp.Or(s.refusal, err)
	s.pageChanged = s.pageChanged || result.Changed
	s.page.Due = s.page.Due[len(changes):]
	return s.advance()
}

// nextWrite returns as many of the page's changes as fit one write: in number, in bytes and in relations.
func (s *tenantSweep) nextWrite(ctx context.Context) ([]plan.Verdict, error) {
	due := s.page.Due[:min(len(s.page.Due), s.writeSize.Limit())]
	changes, sizes := make([]plan.Verdict, len(due)), make([]int, len(due))
	for i := range due {
		changes[i], sizes[i] = due[i].Verdict, due[i].Bytes
	}
	fit, err := s.leases.Store.FitRelations(ctx, s.tenant, due[:guard.FitStep(sizes)], relationsPerWrite)
	return changes[:fit], err
}

// advance chooses the next page once this one is written, and reports whether the sweep has more to do.
func (s *tenantSweep) advance() (more bool, err error) {
	if len(s.page.Due) > 0 {
		return true, nil
	}
	// A sweep with many writes may outlast a client's timeout.
	s.mayHaveSilent = s.pageChanged && time.Since(s.silenceChecked) > s.leases.pulseInterval()
	if s.page.Truncated && s.pageChanged {
		return true, nil
	}
	s.survey.Add(s.page.Ranges...)
	for len(s.ahead) > 0 && s.ahead[0].Last <= s.survey.End() {
		s.ahead = s.ahead[1:]
	}
	return s.skipToStale()
}

// skipToStale passes over the ranges that need no visit, and ends the sweep if no other is left.
func (s *tenantSweep) skipToStale() (more bool, err error) {
	for ; len(s.ahead) > 0; s.ahead = s.ahead[1:] {
		if s.ahead[0].Stale {
			return true, nil
		}
		s.survey.Add(s.ahead[0])
	}
	s.leases.setSurvey(s.tenant, s.survey)
	return false, s.refusal
}
