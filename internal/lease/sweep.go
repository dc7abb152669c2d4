package lease

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/storage"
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

// idleTenant has nothing due until its state changes, or until nextExpiry if that is not zero.
type idleTenant struct {
	state      leasestore.State
	nextExpiry time.Time
}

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
	maps.DeleteFunc(l.idle, func(tenant string, idle idleTenant) bool {
		return tenants[tenant].State.ClientsHash != idle.state.ClientsHash || !tenants[tenant].HasLeases ||
			!idle.nextExpiry.IsZero() && !lastPulse.Before(idle.nextExpiry)
	})
	for tenant, summary := range tenants {
		idle, wasIdle := l.idle[tenant]
		if !summary.HasSilent && (!summary.HasLeases || wasIdle && idle.state == summary.State) {
			continue
		}
		sweep := &tenantSweep{
			leases: l, tenant: tenant, mayHaveSilent: summary.HasSilent, idle: &idleTenant{},
			deleteSize: guard.NewStepSize(clientsPerDelete), writeSize: guard.NewStepSize(leasesPerWrite),
		}
		if wasIdle {
			sweep.wasIdle = &idle
		}
		scheduler.AddIfIdle(ctx, guard.Task{Tenant: tenant, Step: sweep.step, Done: done})
	}
	return len(tenants) > 0, nil
}

func (l *Leases) setIdle(tenant string, idle idleTenant) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.idle[tenant] = idle
}

// isPutOff reports whether a tenant's sweep has ended only because the tenant is locked. The next one goes on with it.
func isPutOff(err error) bool { return errors.Is(err, tenantstore.ErrLocked) }

// tenantSweep goes through one tenant's owners, a page at a time.
type tenantSweep struct {
	leases                *Leases
	tenant                string
	deleteSize, writeSize *guard.StepSize
	mayHaveSilent         bool
	// wasIdle is what an earlier sweep found, if it may still hold. That would spare this one the owners.
	wasIdle *idleTenant

	// afterOwner is where the current page starts. What has been written of it is gone from page.Due.
	afterOwner string
	page       leasestore.Page
	// pageChanged is set once a write for the current page has had an effect.
	pageChanged bool
	// idle is what the pages so far have shown. It is nil once one has had something due.
	idle *idleTenant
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
		s.mayHaveSilent = deleted.More || err != nil
		return retry || err == nil, err
	case s.wasIdle != nil:
		return s.checkStillIdle(ctx)
	default:
		return s.readPage(ctx)
	}
}

func (s *tenantSweep) checkStillIdle(ctx context.Context) (more bool, err error) {
	state, unaffected, err := s.leases.Store.Unaffected(ctx, s.tenant, s.wasIdle.state)
	if unaffected {
		s.leases.setIdle(s.tenant, idleTenant{state: state, nextExpiry: s.wasIdle.nextExpiry})
		return false, nil
	}
	s.wasIdle = nil
	return true, err
}

func (s *tenantSweep) readPage(ctx context.Context) (more bool, err error) {
	s.page, err = s.leases.Store.Due(ctx, s.tenant, s.afterOwner, s.leases.Timeout)
	if err != nil {
		return false, err
	}
	s.pageChanged = false
	if s.idle != nil && len(s.page.Due) == 0 {
		// The first page's version is the oldest, so a later check covers all that was written between the pages.
		if s.afterOwner == "" {
			s.idle.state.Version = s.page.State.Version
		}
		s.idle.state.ClientsHash ^= s.page.State.ClientsHash
		s.idle.nextExpiry = leasestore.Earliest(s.idle.nextExpiry, s.page.NextExpiry)
	} else {
		s.idle = nil
	}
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
	result, err := s.leases.Graph.Write(ctx, s.tenant, storage.Write{Verdicts: changes, CorrelationID: sweepCorrelationID})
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
	s.mayHaveSilent = s.pageChanged
	switch {
	case s.page.Truncated && s.pageChanged:
		return true, nil
	case s.page.LastOwner != "":
		s.afterOwner = s.page.LastOwner
		return true, nil
	case s.idle != nil:
		s.leases.setIdle(s.tenant, *s.idle)
	}
	return false, s.refusal
}
