package jobstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Claim is a replica's right to run a job, for as long as it keeps renewing it.
type Claim struct {
	Request
	// Attempt counts from 1. A later claim of the same job has a higher one.
	Attempt int
}

// ClaimNext claims, for some time, the first job of the tenant that has waited longest. It returns nil if no job can start.
func (s *Store) ClaimNext(ctx context.Context, duration time.Duration) (*Claim, error) {
	// Other replicas may be claiming the first few at this moment.
	const candidates = 16
	keys, err := s.keys(ctx, runnableSQL, candidates)
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		c := Claim{Request: Request{Key: key}}
		tx := postgres.Begin(s.pool, postgres.Locking)
		tx.QueueRows(claimSQL, key.args(duration), []any{&c.Action, &c.Options, &c.TransferID, &c.CorrelationID, &c.Caller, &c.Attempt}, nil)
		if err := tx.Finish(ctx); err != nil {
			return nil, err
		}
		if c.Attempt > 0 {
			return &c, nil
		}
	}
	return nil, nil
}

// Renew makes a claim last for a duration from now, and stores the job's progress, which may be nil.
// It reports false if the job has ended, or has been claimed again.
func (s *Store) Renew(ctx context.Context, claim Claim, duration time.Duration, progress *relations.Progress) (bool, error) {
	return s.update(ctx, renewSQL, claim.args(duration, claim.Attempt, progress))
}

// Complete ends a job with the JSON of its result. It reports false if the job had ended already.
func (s *Store) Complete(ctx context.Context, key Key, result []byte) (bool, error) {
	return s.update(ctx, endSQL, key.args(relations.JobDone, result, "", ""))
}

// Fail ends a job with an error. It reports false if the job had ended already.
func (s *Store) Fail(ctx context.Context, key Key, cause wire.Error) (bool, error) {
	var result []byte
	if cause.SuggestedMapping != nil {
		result, _ = wire.Marshal(cause.Suggestion) // Strings cannot fail.
	}
	return s.update(ctx, endSQL, key.args(relations.JobFailed, result, cause.Code, cause.Message))
}

// Receipt returns the statement that completes the job within its import's transaction. It affects no row if the job has ended.
func (c Claim) Receipt(result relations.ImportResult) (sql string, args []any) {
	json, _ := wire.Marshal(result) // Numbers cannot fail.
	return receiptSQL, c.args(relations.JobDone, json, "", "", c.TransferID)
}
