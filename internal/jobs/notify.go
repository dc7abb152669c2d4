package jobs

import (
	"context"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

const notifySQL = `
UPDATE jobs SET notify_address = NULL
FROM (SELECT tenant_id AS tenant, job_id AS job, notify_address AS address FROM jobs
	WHERE notify_address IS NOT NULL AND ended_at IS NOT NULL ORDER BY ended_at LIMIT 1 FOR UPDATE SKIP LOCKED) due
WHERE tenant_id = tenant AND job_id = job
RETURNING ` + jobColumns + `, result, error_message, address, correlation_id, tenant`

// notify sends the outcomes that callers have asked for, each at least once.
func (j *Jobs) notify(ctx context.Context) error {
	for {
		if sent, err := j.notifyNext(ctx); err != nil || !sent {
			return err
		}
	}
}

func (j *Jobs) notifyNext(ctx context.Context) (bool, error) {
	var ended relations.Job
	var address []byte
	var correlationID, tenant string
	tx := postgres.Begin(j.Pool, postgres.Locking)
	defer tx.Close()
	queueJobs(tx, notifySQL, nil, func(job relations.Job) { ended = job }, &address, &correlationID, &tenant)
	if err := tx.Send(ctx); err != nil || ended.ID == "" {
		return false, err
	}
	if err := j.Notify(ctx, string(address), correlationID, ended); err != nil {
		j.warnings.Warn("cannot send a job's outcome; it stays owed", "tenantId", tenant, "jobId", ended.ID, "error", err)
		return false, nil // Jobs can run without NATS.
	}
	return true, tx.Finish(ctx)
}
