package client

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// newRunning names the job beforehand, so that its request can be repeated.
func newRunning() wire.Running {
	return wire.Running{JobID: strings.ToLower(rand.Text()[:16]), NonBlocking: true}
}

// UnsettledError is a call that has lost sight of its job, which may go on. It matches [relations.ErrOutcomeUnknown].
type UnsettledError struct {
	JobID string
	cause error
}

func (e *UnsettledError) Error() string { return fmt.Sprintf("%v; job %s may go on", e.cause, e.JobID) }

func (e *UnsettledError) Unwrap() []error { return []error{e.cause, relations.ErrOutcomeUnknown} }

// queue sends a job's request. One that has failed may have arrived all the same, unless each attempt was turned away.
func (c *Client) queue(ctx context.Context, first bool, operation, jobID string, request any) (job relations.Job, err error) {
	unsure := false
	attempt := c.attempt(operation, request, &job)
	err = retry(ctx, c.retryPolicy(first), func(ctx context.Context) error {
		err := attempt(ctx)
		unsure = unsure || !turnedAway(err)
		return err
	})
	if unsure && retryable(err) {
		return job, &UnsettledError{jobID, err}
	}
	return job, err
}

func turnedAway(err error) bool {
	return errors.Is(err, ErrNoService) || errors.Is(err, relations.ErrOverloaded) || errors.Is(err, relations.ErrExpired)
}

// Jobs returns the tenant's jobs, newest first. Long results and errors are left to [Client.Job].
func (c *Client) Jobs(ctx context.Context) ([]relations.Job, error) {
	var request wire.JobsRequest
	return collect(ctx, c, wire.Jobs, &request, &request.Paging, func(page wire.JobsPage) ([]relations.Job, string) { return page.Jobs, page.NextPageToken })
}

// Job returns a job as it is now. One that has failed is no error; see [relations.Job.Err].
func (c *Client) Job(ctx context.Context, id string) (job relations.Job, err error) {
	err = c.call(ctx, wire.Job, wire.JobRequest{JobID: id}, &job)
	return job, err
}

// CancelJob stops a job, and returns it. One that has ended already stays as it is.
func (c *Client) CancelJob(ctx context.Context, id string) (job relations.Job, err error) {
	err = c.call(ctx, wire.JobCancel, wire.JobCancelRequest{JobID: id}, &job)
	return job, err
}

// AwaitJob returns a job once it has ended. It sits out an outage of up to the client's timeout. progress may be nil.
func (c *Client) AwaitJob(ctx context.Context, id string, progress func(relations.Progress)) (relations.Job, error) {
	for request := (wire.JobRequest{JobID: id, WaitSeconds: 0.25}); ; {
		var job relations.Job
		if err := c.callWithRetry(ctx, false, wire.Job, request, &job); err != nil || job.Ended() {
			return job, err
		}
		job.Progress.Phase = cmp.Or(job.Progress.Phase, string(job.State))
		report(progress, job.Progress)
	}
}

func (c *Client) awaitResult(ctx context.Context, queued relations.Job, progress func(relations.Progress), result any) error {
	job, err := c.AwaitJob(ctx, queued.ID, progress)
	if err != nil {
		return &UnsettledError{queued.ID, err}
	}
	if err := job.Err(); err != nil {
		return err
	}
	return json.Unmarshal(job.Result, result)
}
