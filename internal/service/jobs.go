package service

import (
	"cmp"
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/internal/edgefile"
	"github.com/armp/armp/internal/jobs"
	"github.com/armp/armp/internal/transfer"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// maxBlockingTime is the longest that a request with no timeout of its own waits for its job.
const maxBlockingTime = time.Hour

func (s *Service) importFile(ctx context.Context, call Call, request wire.ImportRequest) (submitted, int64, error) {
	err := cmp.Or(transfer.CheckID("transferId", request.TransferID), edgefile.CheckOptions(request.FileOptions), checkDataset(request.Dataset))
	if err == nil && request.Replace && request.Dataset == "" {
		err = relations.Errorf(relations.ErrInvalid, "replace needs a dataset, since it removes what that dataset had")
	}
	if err != nil {
		return submitted{}, 0, err
	}
	return s.submit(ctx, call, jobs.Order{Action: jobs.Import, TransferID: request.TransferID}, request.ImportOptions, request.Running)
}

func (s *Service) exportFile(ctx context.Context, call Call, request wire.ExportRequest) (submitted, int64, error) {
	options := request.ExportOptions
	err := checkDataset(options.Dataset)
	if options.Format = cmp.Or(options.Format, jobs.CSV); options.Format != jobs.CSV && options.Format != jobs.JSONL {
		err = relations.Errorf(relations.ErrInvalid, "format must be %s or %s", jobs.CSV, jobs.JSONL)
	}
	if options.Dataset != "" && !options.At.IsZero() {
		err = relations.Errorf(relations.ErrInvalid, "dataset cannot go with at, since a dataset is known only as it is now")
	}
	if err == nil && options.Under != nil {
		*options.Under, err = options.Under.Normalize()
	}
	if err != nil {
		return submitted{}, 0, err
	}
	return s.submit(ctx, call, jobs.Order{Action: jobs.Export}, options, request.Running)
}

func checkDataset(name string) error {
	if name == "" {
		return nil
	}
	return relations.CheckDataset(name)
}

// submitted is a job as the answer to the request that began it.
type submitted struct{ relations.Job }

func (j submitted) complete(answer *Answer) { answer.Accepted = !j.Ended() }

func (s *Service) submit(ctx context.Context, call Call, order jobs.Order, options any, how wire.Running) (submitted, int64, error) {
	order.Key, order.CorrelationID = jobs.Key{Tenant: call.Tenant, ID: cmp.Or(how.JobID, transfer.NewID())}, call.CorrelationID
	order.Caller = call.Caller
	encoded, err := wire.Marshal(options)
	if order.Options = string(encoded); how.NotifyOutcome {
		if order.NotifyAddress = call.ReplyTo; call.ReplyTo == "" {
			err = relations.Errorf(relations.ErrInvalid, "notifyOutcome needs a request over NATS, with a reply subject")
		}
	}
	if err := cmp.Or(err, transfer.CheckID("jobId", order.ID), relations.CheckCorrelationID(call.CorrelationID)); err != nil {
		return submitted{}, 0, err
	}
	var job relations.Job
	err = s.chore(ctx, call, func() error {
		job, err = s.jobs.Submit(ctx, order)
		return err
	})
	if err != nil || how.NonBlocking {
		return submitted{FitJob(job, call.MaxBytes)}, revisionOf(job), err
	}

	// The job is durable now, so no trouble in following it may look like a refusal.
	if latest, err := s.awaitJob(ctx, call, order.Key, maxBlockingTime); err == nil {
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
	if err := cmp.Or(transfer.CheckID("jobId", request.JobID), err); err != nil {
		return relations.Job{}, 0, err
	}
	job, err := s.awaitJob(ctx, call, jobs.Key{Tenant: call.Tenant, ID: request.JobID}, wait)
	return FitJob(job, call.MaxBytes), revisionOf(job), err
}

// awaitJob returns a job when it has ended or the time is up. It fails only if it has never seen it.
func (s *Service) awaitJob(ctx context.Context, call Call, key jobs.Key, wait time.Duration) (job relations.Job, err error) {
	const firstPoll, longestPoll = 5 * time.Millisecond, 250 * time.Millisecond
	timeUp := time.After(wait)
	for delay := firstPoll; ; delay = min(delay*5/4, longestPoll) {
		err = s.chore(ctx, call, func() error {
			latest, err := s.jobs.Get(ctx, key)
			if err == nil {
				job = latest
			}
			return err
		})
		if job.ID == "" || job.Ended() {
			return job, err
		}
		select {
		case <-time.After(delay):
			continue
		case <-timeUp:
		case <-ctx.Done():
		case <-s.waits.Done():
		}
		return job, nil
	}
}

func (s *Service) cancelJob(ctx context.Context, call Call, request wire.JobCancelRequest) (relations.Job, int64, error) {
	if err := transfer.CheckID("jobId", request.JobID); err != nil {
		return relations.Job{}, 0, err
	}
	job, err := s.jobs.Cancel(ctx, jobs.Key{Tenant: call.Tenant, ID: request.JobID})
	return FitJob(job, call.MaxBytes), revisionOf(job), err
}

func (s *Service) jobsPage(ctx context.Context, call Call, request wire.JobsRequest) (page wire.JobsPage, _ int64, err error) {
	token, _, limit, err := openPage(call, request.Paging, relations.At{}, wire.Jobs)
	if err != nil {
		return page, 0, err
	}
	// A token's place is a time and an ID.
	micros, err := strconv.ParseInt(cmp.Or(token.After.EntityType, "0"), 10, 54)
	if err != nil || micros < 0 {
		return page, 0, errForeignToken
	}
	after := relations.Job{ID: token.After.EntityID, Created: time.UnixMicro(micros)}
	list, err := s.jobs.List(ctx, call.Tenant, after, limit+1)
	if err != nil {
		return page, 0, err
	}
	page.Jobs, page.NextPageToken, err = cutPage(list, limit, call.MaxBytes, func(last relations.Job) string {
		return token.after(relations.Entity{Type: strconv.FormatInt(last.Created.UnixMicro(), 10), ID: last.ID})
	})
	return page, noRevision, err
}

// FitJob shortens a job's error, or a dry run's lists, until its JSON fits.
func FitJob(job relations.Job, maxBytes int) relations.Job {
	var result relations.ImportResult
	for {
		encoded, _ := wire.Marshal(job) // Its result is JSON that Postgres has checked.
		switch {
		case len(encoded) <= maxBytes:
			return job
		case len(job.ExecutionError) > 128:
			job.ExecutionError = strings.ToValidUTF8(job.ExecutionError[:len(job.ExecutionError)/2], "") + "..."
		case job.Action != jobs.Export && json.Unmarshal(job.Result, &result) == nil && len(result.Changes)+len(result.Warnings) > 0:
			kept := len(result.Changes) / 2
			result.Changes, result.Omitted = result.Changes[:kept], result.Omitted+len(result.Changes)-kept
			result.Warnings = result.Warnings[:len(result.Warnings)/2]
			job.Result, _ = wire.Marshal(result)
			result = relations.ImportResult{}
		default:
			return job
		}
	}
}
