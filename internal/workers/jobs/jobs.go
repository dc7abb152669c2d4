// Package jobs runs imports, exports and reverts. A replica claims a job, and renews the claim while
// it works. An import marks its job done in its own transaction, so it is applied once, however many replicas have tried.
package jobs

import (
	"context"
	"log/slog"
	"sync"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/jobstore"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

type (
	// Key names a job.
	Key = jobstore.Key
	// Request is a job to be run.
	Request = jobstore.Request
)

// Options is what [Jobs] works with.
type Options struct {
	Queue    *jobstore.Store
	Datasets *graphstore.Datasets
	// Store has the connections for jobs' long transactions, one for each of the Workers.
	Store *graphstore.Store
	// Workers is how many jobs a replica runs at once. A tenant's run one at a time, in order.
	Workers   int
	Searcher  *search.Searcher
	Transfers *transfer.Files
	Log       *slog.Logger
	// Committed is called after an import that may have changed a tenant.
	Committed func(tenant string)
	// Notify sends an ended job to a caller's address, and returns once that is on its way.
	Notify func(ctx context.Context, address, correlationID string, job relations.Job) error
}

// Jobs is every tenant's jobs. They make progress only while some replica calls Run. It is safe for concurrent use.
type Jobs struct {
	Options
	warnings                *guard.Throttle
	wakeRunner, wakeNotices guard.Signal
	// largeFiles has room for one file that takes much memory to read.
	largeFiles *guard.Budget
}

// New returns the jobs in a queue.
func New(options Options) *Jobs {
	return &Jobs{
		Options: options, warnings: guard.NewThrottle(options.Log), wakeRunner: guard.NewSignal(), wakeNotices: guard.NewSignal(),
		largeFiles: guard.NewBudget(formats.MaxMemoryBytes),
	}
}

// Run runs jobs until ctx ends, and then hands the running ones back to the queue.
func (j *Jobs) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() { j.sendNotices(ctx) })
	running.Go(func() { j.cleanUp(ctx, j.Transfers.TenantsWithExpired, j.Transfers.Cleanup) })
	running.Go(func() { j.cleanUp(ctx, j.Queue.TenantsWithOld, j.deleteOld) })
	j.runJobs(ctx)
}

// wake says that a job has been added or has ended.
func (j *Jobs) wake() {
	j.wakeRunner.Send()
	j.wakeNotices.Send()
}

// Submit queues a job, unless it has been already, and returns it as it is.
func (j *Jobs) Submit(ctx context.Context, request Request) (relations.Job, error) {
	defer j.wake()
	return j.Queue.Add(ctx, request)
}

// Cancel ends a job unless it has ended, and returns it. An import that is cancelled changes nothing.
func (j *Jobs) Cancel(ctx context.Context, key Key) (relations.Job, error) {
	defer j.wake()
	return j.Queue.Cancel(ctx, key)
}

// Get returns a job.
func (j *Jobs) Get(ctx context.Context, key Key) (relations.Job, error) { return j.Queue.Get(ctx, key) }

// List is [jobstore.Store.List].
func (j *Jobs) List(ctx context.Context, tenant string, after relations.Job, limit int) ([]relations.Job, error) {
	return j.Queue.List(ctx, tenant, after, limit)
}
