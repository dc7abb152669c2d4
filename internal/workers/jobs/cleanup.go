package jobs

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

const (
	cleanupInterval = 10 * time.Second
	jobsPerDelete   = 1000
)

// cleanUp keeps finding the tenants that have something to delete, and runs a task for each, until ctx ends.
func (j *Jobs) cleanUp(ctx context.Context, find func(context.Context) ([]string, error), step func(tenant string) guard.Step) {
	scheduler := guard.NewScheduler(1)
	defer scheduler.Wait()
	report := func(err error) {
		if err != nil {
			j.Log.Debug("cannot delete old jobs and transfers", "error", err) // Everything else reports an outage.
		}
	}
	guard.Repeat(ctx, nil, func() time.Duration {
		tenants, err := find(ctx)
		report(err)
		for _, tenant := range tenants {
			scheduler.AddIfIdle(ctx, guard.Task{Tenant: tenant, Step: step(tenant), Done: report})
		}
		return cleanupInterval
	})
}

// deleteOld returns the step of a task that deletes a tenant's old jobs.
func (j *Jobs) deleteOld(tenant string) guard.Step {
	size := guard.NewStepSize(jobsPerDelete)
	return func(ctx context.Context) (bool, error) {
		jobs, err := j.Queue.DeleteOld(ctx, tenant, size.Limit())
		retry := size.Record(jobs, err)
		return retry || jobs > 0 && err == nil, err
	}
}
