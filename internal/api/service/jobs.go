package service

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/jobs"
	"github.com/armp/armp/relations"
)

// maxBlockingTime is the longest that a request with no timeout of its own waits for its job.
const maxBlockingTime = time.Hour

func (s *Service) importFile(ctx context.Context, call Call, request wire.ImportRequest) (submitted, int64, error) {
	if err := cmp.Or(wire.CheckID("transferId", request.TransferID), jobs.CheckImport(request.ImportOptions)); err != nil {
		return submitted{}, 0, err
	}
	return s.submit(ctx, call, jobs.Request{Action: wire.Import, TransferID: request.TransferID}, request.ImportOptions, request.Running)
}

func (s *Service) exportFile(ctx context.Context, call Call, request wire.ExportRequest) (submitted, int64, error) {
	options := request.ExportOptions
	options.Format = cmp.Or(options.Format, wire.CSV)
	err := jobs.CheckExport(options)
	if root := cmp.Or(options.In, options.Under); err == nil && root != nil {
		*root, err = root.Normalize()
	}
	if err != nil {
		return submitted{}, 0, err
	}
	return s.submit(ctx, call, jobs.Request{Action: wire.Export}, options, request.Running)
}

func (s *Service) revert(ctx context.Context, call Call, request wire.RevertRequest) (submitted, int64, error) {
	if err := jobs.CheckRevert(request.RevertOptions); err != nil {
		return submitted{}, 0, err
	}
	return s.submit(ctx, call, jobs.Request{Action: wire.Revert}, request.RevertOptions, request.Running)
}

// submitted is a job as the answer to the request that began it.
type submitted struct{ relations.Job }

func (j submitted) complete(answer *Answer) { answer.Accepted = !j.Ended() }

func (s *Service) submit(ctx context.Context, call Call, request jobs.Request, options any, how wire.Running) (submitted, int64, error) {
	request.Key = jobs.Key{Tenant: call.Tenant, ID: cmp.Or(how.JobID, wire.NewID())}
	request.CorrelationID, request.Caller = call.CorrelationID, call.Caller
	if how.NotifyOutcome {
		if call.ReplyTo == "" {
			return submitted{}, 0, relations.Errorf(relations.ErrInvalid, "notifyOutcome needs a request over NATS, with a reply subject")
		}
		request.NotifyAddress = call.ReplyTo
	}
	encoded, err := wire.Marshal(options)
	request.Options = string(encoded)
	if err := cmp.Or(err, wire.CheckID("jobId", request.ID), relations.CheckCorrelationID(call.CorrelationID)); err != nil {
		return submitted{}, 0, err
	}
	var job relations.Job
	err = s.withConnection(ctx, call, func() error {
		job, err = s.jobs.Submit(ctx, request)
		return err
	})
	if err != nil || how.NonBlocking {
		return submitted{FitJob(job, call.MaxBytes)}, revisionOf(job), err
	}

	// The job is durable now, so no trouble in following it may look like a refusal.
	if latest, err := s.awaitJob(ctx, call, request.Key, maxBlockingTime); err == nil {
		job = latest
	}
	return submitted{FitJob(job, call.MaxBytes)}, revisionOf(job), job.Err()
}

// revisionOf returns that of a job's result, whatever its action.
func revisionOf(job relations.Job) int64 {
	var result struct{ Revision int64 }
	if json.Unmarshal(job.Result, &result) != nil {
		return noRevision
	}
	return result.Revision
}

func (s *Service) job(ctx context.Context, call Call, request wire.JobRequest) (relations.Job, int64, error) {
	wait, err := parseWait(&request.WaitSeconds)
	if err := cmp.Or(wire.CheckID("jobId", request.JobID), err); err != nil {
		return relations.Job{}, 0, err
	}
	job, err := s.awaitJob(ctx, call, jobs.Key{Tenant: call.Tenant, ID: request.JobID}, wait)
	return FitJob(job, call.MaxBytes), revisionOf(job), err
}

// awaitJob returns a job when it has ended or the time is up. It fails only if it has never seen it.
func (s *Service) awaitJob(ctx context.Context, call Call, key jobs.Key, wait time.Duration) (job relations.Job, err error) {
	waiting, stop := s.waiting(ctx, wait)
	defer stop()
	err = guard.Backoff{First: 5 * time.Millisecond, Longest: 300 * time.Millisecond}.Retry(waiting, func() (bool, error) {
		err := s.withConnection(ctx, call, func() error {
			latest, err := s.jobs.Get(ctx, key)
			if err == nil {
				job = latest
			}
			return err
		})
		if job.ID == "" {
			return false, err
		}
		return !job.Ended(), nil
	})
	return job, err
}

func (s *Service) cancelJob(ctx context.Context, call Call, request wire.JobCancelRequest) (relations.Job, int64, error) {
	if err := wire.CheckID("jobId", request.JobID); err != nil {
		return relations.Job{}, 0, err
	}
	job, err := s.jobs.Cancel(ctx, jobs.Key{Tenant: call.Tenant, ID: request.JobID})
	return FitJob(job, call.MaxBytes), revisionOf(job), err
}

func (s *Service) jobsPage(ctx context.Context, call Call, request wire.JobsRequest) (page wire.JobsPage, _ int64, err error) {
	type key struct {
		Created time.Time
		ID      string
	}
	p, err := openPage[key](call, request.Paging, relations.At{}, wire.Jobs)
	if err != nil {
		return page, 0, err
	}
	list := storedList[key, relations.Job]{
		read: func(after key, limit int) ([]relations.Job, error) {
			return s.jobs.List(ctx, call.Tenant, relations.Job{Created: after.Created, ID: after.ID}, limit)
		},
		keyOf: func(job relations.Job) key { return key{job.Created, job.ID} },
	}
	page.Jobs, page.NextPageToken, err = list.page(ctx, s, call, p)
	return page, noRevision, err
}
