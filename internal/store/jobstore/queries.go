package jobstore

import "github.com/armp/armp/internal/store/bulkdelete"

// In a statement about one job, $1 is the tenant and $2 the job. Updates take the time
// from statement_timestamp, since Citus refuses clock_timestamp in them.

const (
	briefColumns = `job_id, action, state, coalesce(progress, '{}'), created_at, started_at, ended_at, error_code`
	jobColumns   = briefColumns + `, result, error_message`
)

// A job's format says which releases may run it. A replica leaves a job of a later format in the queue, since it would not
// understand all of its options or its file. Raise this when a release adds to either.
const latestFormat = `2`

// v1.0.0 makes jobs of format 1, and claims any job whose held_until has passed. So the claim on a job of that
// format is in held_until, where both releases see it. Any other has infinity there, and its claim in claimed_until.
const (
	claimEndSQL  = `CASE format WHEN 1 THEN held_until ELSE claimed_until END`
	claimableSQL = `format <= ` + latestFormat + ` AND ` + claimEndSQL + ` < now()`

	// extendClaimSQL makes a claim last for $3 from now.
	extendClaimSQL = `claimed_until = statement_timestamp() + $3, held_until = CASE format WHEN 1 THEN statement_timestamp() + $3 ELSE held_until END`
)

// What callers ask for.
const (
	sameRequestSQL = `SELECT (action, options, transfer_id) = ($3, $4, $5) FROM jobs WHERE tenant_id = $1 AND job_id = $2`

	// A caller that repeats a request may no longer be listening where it was.
	readdressSQL = `UPDATE jobs SET notify_address = $3 WHERE tenant_id = $1 AND job_id = $2`

	// Exports are counted apart from the jobs that write, since a caller who may only read can ask for them.
	insertSQL = `
	INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, notify_address, caller, format, held_until)
	SELECT $1, $2, $3, $4, $5, $6, nullif($7::bytea, ''), $8, ` + latestFormat + `, 'infinity'
	WHERE (SELECT count(*) FROM jobs WHERE tenant_id = $1 AND ended_at IS NULL AND (action = 'export') = ($3 = 'export')) < $9
	RETURNING ` + jobColumns

	getSQL = `SELECT ` + jobColumns + ` FROM jobs WHERE tenant_id = $1 AND job_id = $2`

	// A list leaves out a dry run's lines and all but the start of an error.
	listSQL = `
	SELECT ` + briefColumns + `, CASE WHEN octet_length(result::text) < 1000 THEN result END, left(error_message, 500) FROM jobs
	WHERE tenant_id = $1 AND attempt >= 0 AND (created_at, job_id) < (coalesce($3::timestamptz, 'infinity'), $2)
	ORDER BY created_at DESC, job_id DESC LIMIT $4`
)

// Running a job.
const (
	// A tenant's wait starts when its first job could have started, so after each job it goes to the back of the line.
	runnableSQL = `
	SELECT tenant_id, job_id FROM (
		SELECT DISTINCT ON (tenant_id) tenant_id, job_id, created_at, format, held_until, claimed_until FROM jobs
		WHERE ended_at IS NULL ORDER BY tenant_id, created_at) first
	WHERE ` + claimableSQL + `
	ORDER BY greatest(created_at, ` + claimEndSQL + `, (SELECT max(ended_at) FROM jobs WHERE tenant_id = first.tenant_id AND ended_at IS NOT NULL))
	LIMIT $1`

	claimSQL = `
	UPDATE jobs SET state = 'running', attempt = attempt + 1, started_at = least(started_at, statement_timestamp()), ` + extendClaimSQL + `
	WHERE tenant_id = $1 AND job_id = (
		SELECT job_id FROM jobs WHERE tenant_id = $1 AND job_id = $2 AND ended_at IS NULL AND ` + claimableSQL + ` FOR UPDATE SKIP LOCKED)
	RETURNING action, options, transfer_id, correlation_id, caller, attempt`

	renewSQL = `
	UPDATE jobs SET ` + extendClaimSQL + `, progress = $5
	WHERE tenant_id = $1 AND job_id = $2 AND attempt = $4 AND ended_at IS NULL`

	endSQL = `
	UPDATE jobs SET state = $3, result = $4, error_code = $5, error_message = $6, progress = NULL,
		ended_at = statement_timestamp(), claimed_until = '-infinity'
	WHERE tenant_id = $1 AND job_id = $2 AND ended_at IS NULL`

	// An import's file is of no more use once the job is done. A dry run's may be imported next.
	receiptSQL = `WITH spent AS (UPDATE transfers SET expires_at = '-infinity' WHERE tenant_id = $1 AND transfer_id = $7)` + endSQL
)

// Telling callers of outcomes. A replica claims a notice as it does a job, by claimed_until.
const (
	noticeDueSQL = `notify_address IS NOT NULL AND ended_at IS NOT NULL AND claimed_until < now()`

	// The ORDER BY names the index, which has only the jobs that have a notice to send.
	dueNoticesSQL = `SELECT tenant_id, job_id FROM jobs WHERE ` + noticeDueSQL + ` ORDER BY ended_at LIMIT $1`

	claimNoticeSQL = `
	UPDATE jobs SET claimed_until = statement_timestamp() + $3
	WHERE tenant_id = $1 AND job_id = (SELECT job_id FROM jobs WHERE tenant_id = $1 AND job_id = $2 AND ` + noticeDueSQL + ` FOR UPDATE SKIP LOCKED)
	RETURNING ` + jobColumns + `, notify_address, correlation_id`

	// An address that has changed meanwhile is still owed its notice.
	noticeSentSQL = `UPDATE jobs SET notify_address = nullif(notify_address, $3), claimed_until = '-infinity' WHERE tenant_id = $1 AND job_id = $2`
)

// Jobs that ended long ago.
const tenantsWithOldSQL = `
SELECT ARRAY(SELECT DISTINCT tenant_id FROM (SELECT tenant_id FROM jobs WHERE ended_at < now() - $1::interval ORDER BY ended_at LIMIT 100000) aged)`

var deleteOld = bulkdelete.Query{Table: "jobs", Where: "ended_at < now() - $2::interval", Large: "result", SkipLocked: true}
